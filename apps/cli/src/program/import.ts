import { type Command, InvalidArgumentError } from 'commander';
import { examples, jsonOption, pairs, withFarmOptions } from './arguments.ts';

function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a number above zero, such as 2.1e9.');
}

function name(text: string): string {
  if (text.trim() !== '' && text.length <= 200) return text.trim();
  throw new InvalidArgumentError('It must have 1 to 200 characters.');
}

export function addImportCommand(program: Command): void {
  const command = program
    .command('import')
    .description("store another tuner's results as a sweep")
    .argument('<file...>', 'Kernel Tuner caches, T4, CLBlast tuner JSON or CSV, gzipped or not')
    .option(
      '--kernel <name>',
      "a spec with this name learns from it (default: the file's word, else its folder's name)",
      name,
    )
    .option('--device <name>', "default: the file's word, else its name", name)
    .option('--problem <problem>', "K=V,.. (default: the file's word)", pairs)
    .option('--flops <count>', 'operations in one run, for GFLOPS', positiveNumber)
    .addOption(jsonOption());
  withFarmOptions(command)
    .addHelpText(
      'after',
      examples(
        'tunefarm import cache.json.gz',
        'tunefarm import A100.csv W7800.csv --kernel blur --problem n=4096',
      ),
    )
    .action(async (files, options) => (await import('../commands/import.ts')).run(files, options));
}
