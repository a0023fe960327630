import { LocatedError, type ResolvedSpec, type Value } from '@tunefarm/plan';
import { joinPath } from '../files.ts';
import { type Macro, tokensOf } from '../opencl/macros.ts';
import { vectorTypes } from '../opencl/types.ts';
import type { Path } from './document.ts';
import { readFormula } from './formulas.ts';
import type { Reading } from './reading.ts';

export interface BuildSettings extends Pick<ResolvedSpec, 'defines' | 'options'> {
  /** From -I options, which are used here and never reach a driver. */
  directories: string[];
}

/** A number as C spells it. `2.0` and `2.0f` must reach the source as they are. */
const cNumber = /^-?(0x[\da-f]+[ul]*|(\d+\.?\d*|\.\d+)(e[-+]?\d+)?[fhul]*)$/i;
const includeOption = /(?:^|\s)-I\s*(?:"([^"]*)"|(\S+))/g;

export function readBuildSettings(reading: Reading): BuildSettings {
  const { file, document } = reading;
  const defines = Object.entries(file.defines ?? {}).map(([name, written]) => {
    const path = ['defines', name];
    if (reading.parameters.includes(name)) {
      throw new LocatedError(document.atKey(path), `"${name}" is a parameter, and so a macro already.`);
    }
    return { name, value: readDefine(reading, written, path) };
  });

  const directories: string[] = [];
  const listed = typeof file.options === 'string' ? [file.options] : (file.options ?? []);
  const options = listed.map((written, index) => {
    const path = typeof file.options === 'string' ? ['options'] : ['options', index];
    const text = (typeof written === 'string' ? written : written.option).trim();
    for (const [, quoted, bare] of text.matchAll(includeOption))
      directories.push(joinPath('.', quoted ?? bare!));
    const isLiteral = text === '' || text.startsWith('-');
    const option = isLiteral
      ? text.replace(includeOption, '')
      : readFormula(reading, text, path, 'parameters');
    if (typeof written === 'string') return { option };
    return { option, if: readFormula(reading, written.if, [...path, 'if'], 'parameters') };
  });
  return { defines, options, directories };
}

function readDefine(
  reading: Reading,
  written: Value | { text: string },
  path: Path,
): ResolvedSpec['defines'][number]['value'] {
  const { document } = reading;
  if (typeof written === 'object') {
    if (/[\r\n]|\\$/.test(written.text.trim()))
      throw new LocatedError(document.at(path), "a macro's value must be one line.");
    return written.text.trim();
  }
  const text = typeof written === 'number' ? (document.spelling(path) ?? '') : String(written).trim();
  const isName = [...reading.problem, ...reading.parameters].includes(text);
  // C would read 010 as octal, and take 1e6 for no array size.
  const isBetterWorkedOut = /^-?(0\d+|\d+e\+?\d+)$/i.test(text);
  if ((cNumber.test(text) && !isBetterWorkedOut) || written === '' || (vectorTypes.has(text) && !isName))
    return text;
  try {
    return readFormula(reading, written, path, 'parameters');
  } catch (error) {
    if (error instanceof LocatedError && !error.message.endsWith('?'))
      error.message += ' For C text, write { text: ... }.';
    throw error;
  }
}

/** The macros that a source is built with, as far as they are the same for every config. */
export function macrosOf(
  { file, parameters }: Reading,
  { defines, options }: BuildSettings,
): Map<string, Macro> {
  const macros = new Map<string, Macro>();
  const isTuned = options.some(({ option }) => typeof option !== 'string');
  const texts = JSON.stringify([options, isTuned && [file.parameters, file.problem, file.presets]]);
  for (const [, name] of texts.matchAll(/-D\s*(\w+)/g)) macros.set(name!, { isDoubtful: true });
  for (const name of parameters) macros.set(name, {});
  for (const { name, value } of defines.filter(({ isKnob }) => !isKnob))
    macros.set(name, typeof value === 'string' ? { body: tokensOf(value) } : {});
  return macros;
}
