import { type Command, Option } from 'commander';
import {
  byteSize,
  commaList,
  duration,
  examples,
  fraction,
  jsonOption,
  pairs,
  presetAndPairs,
  priorityOption,
  repeatable,
  wholeNumber,
  withFarmOptions,
} from './arguments.ts';
import { allowUnverifiedOption } from './bundles.ts';

const kernelHelp = 'an operation, a family, a spec file or a T1 file';
const strategyHelp = 'auto, surrogate, shortlist, tabu, greedy, random or exhaustive';

const maxErrorOption = () =>
  new Option(
    '--max-error <error>',
    "the largest difference from the reference, over the reference's largest value",
  ).argParser(fraction);
const noPruningOption = () =>
  new Option('--no-pruning', "keep the configs that the device's profile says are slow");
const maxWorkspaceOption = () =>
  new Option('--max-workspace <size>', 'scratch memory, such as 0 or 64MB').argParser(byteSize);

export function addTuningCommands(program: Command): void {
  program.commandsGroup('Tuning:');

  const tune = program
    .command('tune')
    .description('find the fastest correct config on each device model')
    .argument(
      '<kernel>',
      `${kernelHelp}; a network: lenet, alexnet, vgg16, or a YAML or ONNX file; or sweep:ID, for the kernel as that sweep had it`,
    )
    .option('--problem <problem>', 'PRESET, K=V,.. or both; repeat it for several sizes', repeatable)
    .option(
      '--config <config>',
      'PRESET, K=V,.. or both: measure it and search no further; may be repeated',
      (text, earlier: object[] = []) => [...earlier, presetAndPairs(text)],
    )
    .option('--families <names>', 'race only these, separated by commas', commaList)
    .option('--strategy <name>', strategyHelp, 'auto')
    .option(
      '--budget <trials>',
      'trials for each problem and device model (default: 100), or for a whole network',
      wholeNumber(1, 10_000_000),
    )
    .option('--time <duration>', 'time for each problem and device model', duration)
    .option('--patience <trials>', 'stop after this many trials without progress', wholeNumber(1))
    .option('--seed <n>', 'for the strategy', wholeNumber(0, 2 ** 32 - 1), 1)
    .option('--devices <selector>', 'K=V,.. over api, vendor, model and labels', pairs)
    .option(
      '--timeout <duration>',
      'for one run of a variant (default: 10s, more for large problems)',
      duration,
    )
    .addOption(maxErrorOption())
    .addOption(maxWorkspaceOption())
    .addOption(
      new Option('--objective <what>', 'what to minimise (default: time)').choices(['time', 'energy']),
    )
    .addOption(priorityOption())
    .option('--fresh', 'measure again what this device model has run before')
    .option('--no-transfer', 'ignore results from other device models, sizes and sweeps')
    .addOption(noPruningOption())
    .option('--detach', 'queue the sweep on a running farm, and do not wait for it')
    .addOption(
      new Option(
        '--out <bundle>',
        'write the winners as a bundle: .json, .tgz (npm), .h (C) or .csv',
      ).conflicts('detach'),
    )
    .addOption(allowUnverifiedOption())
    .addOption(jsonOption());
  withFarmOptions(tune)
    .addHelpText(
      'after',
      examples(
        'tunefarm tune gemm --problem m=1024,n=1024,k=1024 --budget 100',
        'tunefarm tune conv2d --problem alexnet-l3,batch=16 --time 5m',
        'tunefarm tune vgg16 --budget 600 --out vgg16.json',
        'tunefarm tune saxpy.yaml --devices vendor=qualcomm --url http://lab:7411',
      ),
    )
    .action(async (kernel, options) => (await import('../commands/tune.ts')).run(kernel, options));

  program
    .command('init')
    .description('write a starting spec for a kernel of your own')
    .argument('<source>', 'an OpenCL C file')
    .option('--kernel <name>', 'which kernel, when the file has several')
    .option('--out <file>', 'where to write it, or - for stdout (default: beside the source, as .yaml)')
    .option('--force', 'replace the file if it exists')
    .addHelpText('after', examples('tunefarm init blur.cl'))
    .action(async (source, options) => (await import('../commands/init.ts')).run(source, options));

  program
    .command('space')
    .description('count the valid configs, and show what each constraint prunes')
    .argument('<kernel>', kernelHelp)
    .option('--problem <problem>', 'PRESET, K=V,.. or both')
    .option(
      '--device <device>',
      'adreno-630, adreno-640, mali-g76, or a file of limits as "devices --local --json" prints (default: a typical GPU)',
    )
    .addOption(noPruningOption())
    .addOption(maxErrorOption())
    .addOption(maxWorkspaceOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        'tunefarm space conv2d/beast --problem alexnet-l2',
        'tunefarm space conv2d --device adreno-640',
      ),
    )
    .action(async (kernel, options) => (await import('../commands/space.ts')).run(kernel, options));

  program
    .command('kernels')
    .description('list the built-in families and their presets')
    .addOption(jsonOption())
    .addHelpText('after', examples('tunefarm kernels --json'))
    .action(async (options) => (await import('../commands/kernels.ts')).run(options));

  program
    .command('replay')
    .description('score a strategy against a recorded sweep')
    .argument('<file>', 'a Kernel Tuner cache, T4, CLBlast tuner JSON or CSV, gzipped or not')
    .option('--strategy <name>', strategyHelp, 'auto')
    .option('--budget <trials>', 'trials in each run', wholeNumber(1), 100)
    .option('--seeds <count>', 'runs, each with its own seed', wholeNumber(1, 10_000), 10)
    .option(
      '--prior <file>',
      'a recording from another device to learn from; may be repeated',
      repeatable,
      [],
    )
    .option('--in-flight <trials>', 'trials that run at the same time', wholeNumber(1), 1)
    .addOption(jsonOption())
    .addHelpText('after', examples('tunefarm replay A100.csv.gz --budget 20 --seeds 10 --prior A4000.csv.gz'))
    .action(async (file, options) => (await import('../commands/replay.ts')).run(file, options));
}
