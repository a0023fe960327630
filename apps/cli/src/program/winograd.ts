import type { Command } from 'commander';
import { examples, jsonOption, wholeNumber } from './arguments.ts';

export function addWinogradCommand(program: Command): void {
  program
    .command('winograd')
    .description('show the exact matrices, recipes, operation counts and error of a Winograd tile')
    .option('--tile <m>', 'outputs along each side', wholeNumber(1, 16), 2)
    .option('--filter <r>', 'taps along each side', wholeNumber(1, 16), 3)
    .option(
      '--points <list>',
      'm + r - 2 of them, such as 0,1,-1,1/2,-2 (default: those that the kernels use)',
    )
    .option('--search', 'also search for the most accurate points')
    .option('--draws <count>', 'random tiles on which each error is measured', wholeNumber(1, 100_000), 2000)
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples('tunefarm winograd --tile 6 --filter 3', 'tunefarm winograd --tile 4 --filter 5 --search'),
    )
    .action(async (options) => (await import('../commands/winograd.ts')).run(options));
}
