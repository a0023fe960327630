import type { Command } from 'commander';
import { commaList, examples, jsonOption, repeatable } from './arguments.ts';

export function addLintCommand(program: Command): void {
  program
    .command('lint')
    .description('point out what is slow in a kernel on a kind of GPU, and how to fix it')
    .argument('<kernel>', 'an OpenCL C file, a spec, or a built-in family')
    .option(
      '--device <device>',
      'a GPU such as adreno, adreno-640 or mali-g76, or a device file (default: all)',
    )
    .option('-D, --define <NAME[=VALUE]>', 'define a macro; may be repeated', repeatable)
    .option('-I, --include <dir>', "also look here for a source's includes; may be repeated", repeatable)
    .option('--problem <problem>', 'for a spec or a family: PRESET, K=V,.. or both')
    .option('--preset <name>', 'for a family: one of its named configs, in place of the default')
    .option('--ignore <rules>', 'leave out these rules', commaList)
    .option('--strict', 'exit with 1 if there is any finding or warning')
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        'tunefarm lint blur.cl --device adreno-640 -D ROWS=4 -D RADIUS=2',
        'tunefarm lint blur.yaml --device mali --ignore scalar-access --strict',
      ),
    )
    .action(async (kernel, options) => (await import('../commands/lint.ts')).run(kernel, options));
}
