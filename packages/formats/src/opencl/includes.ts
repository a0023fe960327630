import { posix } from 'node:path';
import { LocatedError, specLimits, withoutFileDirectives } from '@tunefarm/plan';
import { findFile, joinPath, type ReadFile, textOf } from '../files.ts';
import { type Line, linesOf, opensBranch } from './lines.ts';

export interface Surroundings {
  readFile: ReadFile;
  /** Searched after the including file's own directory. */
  directories: readonly string[];
  /** A path as messages should show it. */
  show(path: string): string;
}

export interface WholeSource {
  text: string;
  /** Each #include that could not be inlined is an #error with one of these texts. */
  failures: Map<string, LocatedError>;
}

interface Header {
  path: string;
  lines: Line[];
  /** The macro that keeps it from being read twice. */
  guard?: string;
  hasPragmaOnce: boolean;
}

/**
 * Inlines the includes of every branch, and leaves it to the compiler to choose among them. So one that is
 * missing becomes an #error, which matters only if its branch is taken.
 */
export function inlineIncludes(
  path: string,
  at: string,
  { readFile, directories, show }: Surroundings,
): WholeSource {
  const headers = new Map<string, Header | undefined>();
  const failures: WholeSource['failures'] = new Map();
  const surelyRead = new Set<Header>();
  const output: string[] = [];
  let length = 0;

  function load(file: string, place: string): Header | undefined {
    if (!headers.has(file)) {
      const bytes = findFile(readFile, file);
      const text = bytes && textOf(bytes, specLimits.sourceBytes, place, show(file));
      headers.set(file, text === undefined ? undefined : headerOf(file, linesOf(text), headers.size));
    }
    return headers.get(file);
  }

  function write(line: string): void {
    length += line.length + 1;
    if (length > specLimits.sourceBytes) {
      throw new LocatedError(
        at,
        `with its includes, ${show(path)} is over the limit of ${specLimits.sourceBytes / 2 ** 20} MiB.`,
      );
    }
    output.push(line);
  }

  /** The header that an #include names, or why it cannot be inlined. */
  function find(line: Line, stack: Header[], place: string): Header | string {
    const name = /^(?:"([^"]+)"|<([^>]+)>)/.exec(line.rest)?.slice(1).join('');
    if (name === undefined) return 'an #include must name its file in quotes, not through a macro.';
    let header: Header | undefined;
    for (const directory of [posix.dirname(stack.at(-1)!.path), ...directories])
      header ??= load(joinPath(directory, name), place);
    if (!header) return `the included file "${name}" was not found.`;
    if (stack.length > specLimits.includeDepth)
      return `includes are nested more than ${specLimits.includeDepth} deep.`;
    // Twice may be right: a guard further down can end the cycle.
    const isEndless = stack.filter((open) => open === header).length >= 2;
    return isEndless
      ? `"${name}" includes itself without end. Give it an include guard or #pragma once.`
      : header;
  }

  function include(line: Line, stack: Header[], isSure: boolean): void {
    const from = stack.at(-1)!.path;
    const place = `${show(from)}:${line.number}:1`;
    const found = find(line, stack, place);
    if (typeof found === 'string') {
      const text = `"${`${from}:${line.number}: ${found}`.replace(/["\\]/g, "'")}"`;
      failures.set(text, new LocatedError(place, found));
      write(`#error ${text}`);
    } else if (!found.guard || !(stack.includes(found) || surelyRead.has(found))) {
      inline([...stack, found], isSure);
    }
  }

  function inline(stack: Header[], isSure: boolean): void {
    const header = stack.at(-1)!;
    const mark = (number: number) => write(`#line ${number} ${JSON.stringify(header.path)}`);
    const hasIncludes = header.lines.some(({ directive }) => directive === 'include');
    if (isSure) surelyRead.add(header);
    if (header.hasPragmaOnce) write(`#ifndef ${header.guard}\n#define ${header.guard}`);
    if (hasIncludes || header.hasPragmaOnce || stack.length > 1) mark(1);
    let depth = header.guard && !header.hasPragmaOnce ? -1 : 0;
    for (const line of header.lines) {
      if (opensBranch(line)) depth++;
      if (line.directive === 'endif') depth--;
      if (line.directive === 'undef')
        for (const read of surelyRead) if (read.guard === line.rest) surelyRead.delete(read);
      if (line.directive === 'include') include(line, stack, isSure && depth <= 0);
      else write(isPragmaOnce(line) ? '' : line.raw);
      // A #line in a branch that is skipped does nothing, so each branch's end needs one too.
      if (hasIncludes && /^(include|elif|else|endif)$/.test(line.directive ?? '')) mark(line.next);
    }
    if (header.hasPragmaOnce) write('#endif');
  }

  const main = load(path, at);
  if (!main) throw new LocatedError(at, `the source file "${show(path)}" was not found.`);
  inline([main], true);
  return { text: withoutFileDirectives(`${output.join('\n').trimEnd()}\n`), failures };
}

function isPragmaOnce({ directive, rest }: Line): boolean {
  return directive === 'pragma' && rest === 'once';
}

function headerOf(path: string, lines: Line[], serial: number): Header {
  const hasPragmaOnce = lines.some(isPragmaOnce);
  return { path, lines, hasPragmaOnce, guard: hasPragmaOnce ? `TUNEFARM_ONCE_${serial}` : guardOf(lines) };
}

/** The X of a file that is wholly within `#ifndef X`, `#define X` and `#endif`. */
function guardOf(lines: readonly Line[]): string | undefined {
  const [first, second, ...others] = lines.filter(({ code }) => code.trim() !== '');
  if (first?.directive !== 'ifndef' || second?.directive !== 'define') return undefined;
  if (second.rest.split(/\s/)[0] !== first.rest) return undefined;
  let depth = 1;
  for (const line of others) {
    if (depth === 0 || (depth === 1 && line.directive?.startsWith('el'))) return undefined;
    if (opensBranch(line)) depth++;
    if (line.directive === 'endif') depth--;
  }
  return first.rest;
}
