import { execFile } from 'node:child_process';
import { InputError, shellWord } from '@tunefarm/plan';
import { LinkLost } from '@tunefarm/runner';
import type { ShellCommand } from './host.ts';

/** A way to run shell scripts on another machine, with binary stdin and stdout. */
export interface Transport {
  target: string;
  /** Where runners are kept there, as a word of shell. */
  folder: string;
  commandFor(script: string): ShellCommand;
  /** Brings the link back up, where that does not happen by itself. */
  revive: ShellCommand | null;
}

/** No leading dash, and nothing that a shell reads: ssh hands the name on to a ProxyCommand. */
function checked(flag: string, target: string, examples: string): string {
  if (/^[\w[][\w.@:%+/[\]-]{0,199}$/.test(target)) return target;
  throw new InputError(`${JSON.stringify(target)} cannot follow ${flag}. It takes ${examples}.`);
}

// Both tools join their arguments unescaped, and hand them to whichever shell the user has there.
const inShell = (script: string) => `sh -c ${shellWord(script)}`;

export function adbTransport(serial: string): Transport {
  const target = checked('--adb', serial, 'a serial as "adb devices" lists it');
  return {
    target,
    folder: '/data/local/tmp/tunefarm',
    commandFor: (script) => ({ command: 'adb', args: ['-s', target, 'shell', '-T', inShell(script)] }),
    revive: /:\d+$/.test(target) ? { command: 'adb', args: ['connect', target] } : null,
  };
}

/** Nobody is there to type a password, and a silent link must end within a lease's time. */
const sshSettings = ['BatchMode=yes', 'ConnectTimeout=10', 'ServerAliveInterval=5', 'ServerAliveCountMax=3'];

export function sshTransport(host: string): Transport {
  const target = checked('--ssh', host, 'HOST, USER@HOST or ssh://USER@HOST:PORT');
  // Kernels run there, so the user's keys and display are not forwarded.
  const options = ['-T', '-a', '-x', ...sshSettings.flatMap((setting) => ['-o', setting])];
  return {
    target,
    folder: '"$HOME/.cache/tunefarm"',
    commandFor: (script) => ({ command: 'ssh', args: [...options, '--', target, inShell(script)] }),
    revive: null,
  };
}

const advice: [RegExp, string][] = [
  [/unauthorized/, 'Accept the prompt on its screen.'],
  [/device .* not found/, 'Check its cable, and that "adb devices" lists it.'],
  [/only supports allocating a pty/, 'It needs Android 7 or later.'],
  [/Host key verification failed/, 'Connect once with ssh, to accept its key.'],
  [/Permission denied/, 'It needs a key that takes no password: see ssh-copy-id.'],
];

/** `status` is null when it did not end by itself. */
export function runTool({ command, args }: ShellCommand, timeoutMs: number, input?: Uint8Array | string) {
  return new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve, reject) => {
    const options = { timeout: timeoutMs, killSignal: 'SIGKILL', windowsHide: true } as const;
    const child = execFile(command, args, options, (error, stdout, stderr) => {
      if (error?.code === 'ENOENT')
        reject(new InputError(`There is no "${command}" on the PATH. Install it.`));
      else resolve({ status: child.exitCode, stdout, stderr });
    });
    child.stdin?.on('error', () => {}).end(input);
  });
}

/** Fails with LinkLost unless the script is seen to end: adb may exit with 0 when its device goes away. */
export async function runScript(
  transport: Transport,
  script: string,
  timeoutMs: number,
  input?: Uint8Array | string,
): Promise<{ ok: boolean; output: string }> {
  const marked = `echo tunefarm-start; (${script}) 2>&1; echo "tunefarm-end $?"`;
  const { stdout, stderr } = await runTool(transport.commandFor(marked), timeoutMs, input);
  const [, output, status] = /tunefarm-start\n(.*)tunefarm-end (\d+)/s.exec(stdout) ?? [];
  if (output !== undefined) return { ok: status === '0', output: output.trim() };
  const lines = stderr.split(/\r?\n/).filter((line) => /^\w/.test(line));
  const known = advice.find(([pattern]) => pattern.test(stderr));
  const said = lines.find((line) => known?.[0].test(line)) ?? lines.at(-1) ?? 'it does not answer';
  throw new LinkLost(known ? `${said.replace(/\.$/, '')}. ${known[1]}` : said);
}
