import { type Command, InvalidArgumentError, Option } from 'commander';
import { commaList, examples, jsonOption, pairs, repeatable, withFarmOptions } from './arguments.ts';

const formats = ['json', 'npm', 'c', 'csv'] as const;
export type BundleFormat = (typeof formats)[number];

export const allowUnverifiedOption = () =>
  new Option('--allow-unverified', 'export winners of a spec that has no reference');

const devicesOption = (verb: string) =>
  new Option(
    '--devices <selector>',
    `${verb} only these device models: K=V,.. as for tune; repeat it to add more`,
  ).argParser((text, earlier: object[] = []) => [...earlier, pairs(text)]);

function percentage(text: string): number {
  if (/^\d+(\.\d+)?%$/.test(text.trim())) return Number.parseFloat(text) / 100;
  throw new InvalidArgumentError('It must be a percentage, such as 10%.');
}

export function addBundleCommands(program: Command): void {
  program.commandsGroup('Bundles:');

  const exporting = program
    .command('export')
    .description('write winners as a bundle for an app, or all trials for another tuner')
    .argument(
      '[what...]',
      "sweeps' ids, network:ID, last:KERNEL for a kernel's last sweep, or a published NAME@VERSION or NAME@latest (default: the last sweep to finish)",
    )
    .option('--out <path>', 'a file, a folder, or - for stdout (default: this folder)')
    .addOption(
      new Option('--format <format>', "default: by the file's extension (.tgz, .h, .csv), else json").choices(
        [...formats, 't4', 'kernel-tuner'],
      ),
    )
    .addOption(devicesOption('keep'))
    .option('--families <names>', 'for t4 and kernel-tuner: only these, separated by commas', commaList)
    .option('--cross-trials', "first time each device model's winners on the others, to choose fallbacks")
    .option('--publish <name>', 'do that, and keep the bundle on the farm as the next version of this name')
    .addOption(allowUnverifiedOption())
    .addOption(jsonOption());
  withFarmOptions(exporting)
    .addHelpText(
      'after',
      examples(
        'tunefarm export --out kernels.json',
        'tunefarm export 12 last:gemm --publish camera --format npm',
        'tunefarm export 12 --format t4 --out results/',
        'tunefarm export camera@latest --devices vendor=qualcomm --out camera.h --url http://lab:7411',
      ),
    )
    .action(async (what, options) => (await import('../commands/export.ts')).run(what, options));

  const check = program
    .command('check')
    .description('verify and time a bundle again; exits 1 on a wrong result or a slowdown')
    .argument('<bundle>', 'a JSON bundle, or a published NAME@VERSION')
    .addOption(devicesOption('run on'))
    .addOption(
      new Option('--tolerance <percent>', 'how much slower a plan may be')
        .argParser(percentage)
        .default(0.1, '10%'),
    )
    .option('--spec <file>', 'a spec whose .npy data this farm lacks; may be repeated', repeatable)
    .addOption(jsonOption());
  withFarmOptions(check)
    .addHelpText(
      'after',
      examples('tunefarm check kernels.json', 'tunefarm check camera@latest --tolerance 20%'),
    )
    .action(async (bundle, options) => (await import('../commands/check.ts')).run(bundle, options));

  const retune = program
    .command('retune')
    .description('tune again what a new driver or a changed source has made stale')
    .argument('[spec...]', 'spec files as they are now (default: as the farm last saw them)')
    .option('--dry-run', 'only list what is stale')
    .option('--detach', 'queue the sweeps on a running farm, and do not wait for them')
    .addOption(jsonOption());
  withFarmOptions(retune)
    .addHelpText('after', examples('tunefarm retune --dry-run', 'tunefarm retune blur.yaml'))
    .action(async (specs, options) => (await import('../commands/retune.ts')).run(specs, options));
}
