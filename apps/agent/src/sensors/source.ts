import { shellWord } from '@tunefarm/plan';
import type { Host } from '../hosts/host.ts';
import { openShell } from './shell.ts';

/** The first line of each file that could be read, by its path under sysfs. */
export type Files = Map<string, string>;

/** Where readings come from, on this machine or another. What is absent, denied or slow is left out. */
export interface SensorSource {
  /** The paths may have wildcards. Null while the machine is away. */
  files(paths: string[]): Promise<Files | null>;
  /** What a command prints. An answer is used again for `freshMs`. */
  output(command: string, freshMs: number): Promise<string>;
  close(): void;
}

const timeoutMs = { files: 2000, command: 5000 };
/** For this long, a file or command that has hung is left alone. */
const shunMs = 600_000;
const plainPath = /^[\w:.,@+/*-]+$/;

export function openSource({ shell: command, sysfs }: Pick<Host, 'shell' | 'sysfs'>): SensorSource {
  const shell = openShell(command);
  const shunnedUntil = new Map<string, number>();
  const outputs = new Map<string, { text: string; at: number }>();
  const isShunned = (what: string) => performance.now() < (shunnedUntil.get(what) ?? 0);
  const shun = (what: string) => shunnedUntil.set(what, performance.now() + shunMs);

  async function files(paths: string[]): Promise<Files | null> {
    const wanted = paths.filter((path) => plainPath.test(path));
    if (wanted.length === 0) return new Map();
    const skipped = ['""', ...[...shunnedUntil.keys()].filter(isShunned).map(shellWord)].join('|');
    // Only the shell's own commands, so that no process is started.
    const script = `cd ${shellWord(sysfs)} && for f in ${wanted.join(' ')}; do
      case $f in ${skipped}) continue;; esac
      if [ -r "$f" ]; then echo "?$f"; v=; read -r v <"$f"; echo "=$v"; fi
    done`;
    const { lines, complete } = await shell.ask(script, timeoutMs.files);
    if (complete) {
      const pairs = lines.map((line, index) => [line.slice(1), lines[index + 1]?.slice(1) ?? ''] as const);
      return new Map(pairs.filter(([, text], index) => lines[index]!.startsWith('?') && text !== ''));
    }
    const hung = lines.at(-1);
    if (!hung?.startsWith('?') || isShunned(hung.slice(1))) return null;
    shun(hung.slice(1));
    return files(paths);
  }

  async function output(command: string, freshMs: number): Promise<string> {
    const earlier = outputs.get(command);
    if (earlier && performance.now() - earlier.at < freshMs) return earlier.text;
    if (isShunned(command)) return '';
    const { lines, complete } = await shell.ask(`echo started; ${command}`, timeoutMs.command);
    const text = lines.slice(1).join('\n');
    if (complete) outputs.set(command, { text, at: performance.now() });
    if (complete ? text === '' : lines.length > 0) shun(command);
    return text;
  }

  return { files, output, close: shell.close };
}

export function numberIn(files: Files, path: string): number | undefined {
  const value = Number.parseFloat(files.get(path) ?? '');
  return Number.isFinite(value) ? value : undefined;
}
