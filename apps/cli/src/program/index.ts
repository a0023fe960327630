import { Command } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { examples } from './arguments.ts';
import { addBundleCommands } from './bundles.ts';
import { addEmitCommand } from './emit.ts';
import { addFarmCommands } from './farm.ts';
import { addImportCommand } from './import.ts';
import { addLintCommand } from './lint.ts';
import { addProbeCommand } from './probe.ts';
import { addTuningCommands } from './tuning.ts';
import { addWinogradCommand } from './winograd.ts';

/** Declares the commands. Each loads its code only when it runs, so that --help answers at once. */
export function createProgram(): Command {
  const program = new Command('tunefarm')
    .description('Finds the fastest correct variant of a GPU kernel on every device in your lab.')
    .version(manifest.version)
    .exitOverride()
    .addHelpText('after', examples('tunefarm up', 'tunefarm tune gemm --problem m=1024,n=1024,k=1024'));
  addTuningCommands(program);
  addImportCommand(program);
  addLintCommand(program);
  addEmitCommand(program);
  addProbeCommand(program);
  addWinogradCommand(program);
  addBundleCommands(program);
  addFarmCommands(program);
  return program;
}
