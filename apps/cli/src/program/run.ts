import { type Command, CommanderError } from 'commander';

export async function runProgram(program: Command): Promise<void> {
  // `tunefarm sweeps | head` closes the pipe early, which is no error.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  try {
    await program.parseAsync();
  } catch (error) {
    // Commander has printed its own message by now.
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else process.exitCode = (await import('../failure.ts')).reportFailure(error);
  }
}
