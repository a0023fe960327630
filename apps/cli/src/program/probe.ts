import type { Command } from 'commander';
import { examples, jsonOption, pairs, withFarmOptions } from './arguments.ts';

export function addProbeCommand(program: Command): void {
  const probe = program
    .command('probe')
    .description("measure each device model's peak, bandwidth, caches, registers and warps")
    .option('--devices <selector>', 'K=V,.. over api, vendor, model and labels', pairs)
    .option('--quick', 'fewer probes, with fewer points')
    .addOption(jsonOption());
  withFarmOptions(probe)
    .addHelpText(
      'after',
      examples('tunefarm probe --quick', 'tunefarm probe --devices vendor=qualcomm --json'),
    )
    .action(async (options) => (await import('../commands/probe.ts')).run(options));
}
