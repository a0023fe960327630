import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Gives stdout. It fails with all that the program printed. */
export async function run(
  cwd: string,
  command: string,
  args: string[] = [],
  env: NodeJS.ProcessEnv = {},
): Promise<string> {
  try {
    return (
      await promisify(execFile)(command, args, {
        cwd,
        env: { ...process.env, ...env },
        maxBuffer: 2 ** 28,
        timeout: 600_000,
      })
    ).stdout;
  } catch (error) {
    const { message, stdout } = error as Error & { stdout?: string };
    throw new Error(`${message}${stdout ?? ''}`);
  }
}

export const strictly = ['-Wall', '-Wextra', '-Wshadow', '-Wconversion', '-pedantic', '-Werror'];

/** By the loader's full name, which needs no development package. */
export const withOpenCl = ['-l:libOpenCL.so.1', '-lm'];
