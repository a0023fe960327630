// Loaded for --help too, so it imports nothing of ours.
import { type Command, InvalidArgumentError, Option } from 'commander';

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER) {
  return (text: string): number => {
    const value = /^\d+$/.test(text.trim()) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number, ${range}.`);
  };
}

export const id = wholeNumber(1, 2 ** 31 - 1);

const unitMs: Record<string, number> = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3600_000, d: 86_400_000 };

/** `500ms`, `90s`, `5m` or `1h30m`, in milliseconds. A bare number is seconds. */
export function duration(text: string): number {
  const compact = text.replace(/\s+/g, '').replace(/^[\d.]+$/, '$&s');
  const parts = [...compact.matchAll(/(\d+(?:\.\d+)?|\.\d+)(ms|min|s|m|h|d)/gy)];
  const ms = parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * unitMs[unit!]!, 0);
  if (ms > 0 && parts.map(([whole]) => whole).join('') === compact) return ms;
  throw new InvalidArgumentError('It must be a time above zero, such as 500ms, 90s, 5m or 1h30m.');
}

/** A duration that must have its unit, since a bare 90 that meant days would be 90 seconds. */
export function age(text: string): number {
  if (/[a-z]/.test(text)) return duration(text);
  throw new InvalidArgumentError('It must have a unit, such as 90d or 12h.');
}

export function hostNames(text: string, earlier: string[] = []): string[] {
  const names = text.trim() === '' ? earlier : commaList(text, earlier);
  if (names.every((name) => /^[\w.-]+$/.test(name))) return names;
  throw new InvalidArgumentError(
    'It must be bare host names, such as lab.example.com, with no scheme or port.',
  );
}

/** `K=V,K=V`; the flag may be repeated. */
export function pairs(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const entries = text.split(',').map((part) => {
    const [, key, value] = /^\s*([^=]*[^=\s])\s*=\s*(\S.*?)\s*$/.exec(part) ?? [];
    if (key === undefined) throw new InvalidArgumentError(`Expected KEY=VALUE, but found "${part}".`);
    return [key, value!] as const;
  });
  const all = [...Object.entries(earlier), ...entries];
  const repeated = all.find(([key], index) => all.findIndex(([other]) => other === key) !== index);
  if (repeated) throw new InvalidArgumentError(`It gives "${repeated[0]}" twice.`);
  return Object.fromEntries(all);
}

/** `PRESET`, `K=V,..` or `PRESET,K=V,..`. */
export function presetAndPairs(text: string): { preset?: string; config: Record<string, string> } {
  const [first = '', ...rest] = text.split(',');
  if (first.includes('=') || first.trim() === '') return { config: pairs(text) };
  return { preset: first.trim(), config: rest.length > 0 ? pairs(rest.join()) : {} };
}

/** The flag may be repeated. */
export function commaList(text: string, earlier: string[] = []): string[] {
  const items = text.split(',').map((item) => item.trim());
  if (items.includes('')) throw new InvalidArgumentError('It must be names with commas between them.');
  return [...earlier, ...items];
}

export function fraction(text: string): number {
  const value = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim()) ? Number(text) : Number.NaN;
  if (value <= 1) return value;
  throw new InvalidArgumentError('It must be a number from 0 to 1, such as 1e-5.');
}

/** Bytes. As for memory, kB and KiB are both 1024 of them. */
export function byteSize(text: string): number {
  const [, amount, prefix = ''] = /^(\d+(?:\.\d+)?)\s*(?:([kmg])i?)?b?$/i.exec(text.trim()) ?? [];
  const bytes = Math.floor(Number(amount) * 1024 ** ['', 'k', 'm', 'g'].indexOf(prefix.toLowerCase()));
  if (Number.isSafeInteger(bytes)) return bytes;
  throw new InvalidArgumentError('It must be a size, such as 0, 512kB, 64MB or 1GB.');
}

export const priorityOption = () =>
  new Option('--priority <level>', 'each level gets four times the device time of the one below').choices([
    'low',
    'normal',
    'high',
    'urgent',
  ]);

export function repeatable(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export const dataOption = () =>
  new Option('--data <dir>', 'the data directory (default: TUNEFARM_DATA, else ~/.local/share/tunefarm)');

export const jsonOption = () => new Option('--json', 'print JSON on stdout');

export function withFarmOptions(command: Command): Command {
  return command
    .addOption(dataOption().conflicts('url'))
    .option('--url <url>', 'a running farm (default: TUNEFARM_URL)')
    .option('--token <token>', 'the token for it (default: TUNEFARM_TOKEN)')
    .option('--ca <file>', 'trust this certificate for https (default: TUNEFARM_CA)');
}

export function examples(...lines: string[]): string {
  return `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}
