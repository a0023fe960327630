import {
  deviceScope,
  type Formula,
  genericDevice,
  InputError,
  LocatedError,
  type Value,
} from '@tunefarm/plan';
import {
  type Expression,
  ExpressionSyntaxError,
  evaluate,
  namesIn,
  parseExpression,
  unknownName,
} from '@tunefarm/space';
import type { Document, Path } from './document.ts';

/** A spec's file, and the names that its expressions may use. */
export interface Names {
  document: Document;
  problem: readonly string[];
  parameters: readonly string[];
}

/** Which names an expression may use. Where it may use no parameter, this says what it is. */
export type Reach = 'device' | 'parameters' | { problemOnly: string };

const deviceNames = Object.keys(deviceScope(genericDevice));

export function readFormula(names: Names, written: Value, path: Path, reach: Reach): Formula {
  const { document, problem, parameters } = names;
  const text = spell(document, written, path);
  const known = [...problem, ...parameters, ...deviceNames];
  for (const name of namesIn(parseAt(document, text, path))) {
    const refusal = (reason: string) => new LocatedError(document.at(path, columnOf(name, text)), reason);
    if (!known.includes(name)) throw refusal(`in "${text.slice(0, 120)}", ${unknownName(name, known)}`);
    if (reach !== 'device' && deviceNames.includes(name)) {
      throw refusal(
        `only constraints may use "${name}". Make a parameter of it, and limit that with a constraint.`,
      );
    }
    if (typeof reach === 'object' && parameters.includes(name)) {
      throw refusal(`${reach.problemOnly} cannot depend on the parameter "${name}".`);
    }
  }
  return { text, at: document.at(path) };
}

/** One expression, or a list of them. */
export function readFormulas(names: Names, written: Value | Value[], path: Path, reach: Reach): Formula[] {
  if (!Array.isArray(written)) return [readFormula(names, written, path, reach)];
  return rejoined(written).map(({ value, index }) => readFormula(names, value, [...path, index], reach));
}

/** YAML cuts `[min(a, b)]` at the comma. This puts such items together again. */
export function rejoined(items: readonly Value[]): { value: Value; index: number }[] {
  const whole: { value: Value; index: number }[] = [];
  let unclosed = 0;
  for (const [index, value] of items.entries()) {
    if (unclosed > 0) whole.at(-1)!.value += `, ${value}`;
    else whole.push({ value, index });
    if (typeof value === 'string')
      unclosed = Math.max(0, unclosed + value.split('(').length - value.split(')').length);
  }
  return whole;
}

function spell(document: Document, written: Value, path: Path): string {
  const isRounded = Number.isInteger(written) && !Number.isSafeInteger(written);
  const spelling = isRounded ? document.spelling(path) : undefined;
  return spelling && /^(-?\d+|0x[\da-f]+)$/i.test(spelling) ? spelling : String(written).trim();
}

function columnOf(name: string, text: string): number {
  return text.search(new RegExp(`(?<![\\w.])${name.replaceAll('.', '\\.')}(?![\\w.])`)) + 1;
}

function parseAt(document: Document, text: string, path: Path): Expression {
  try {
    return parseExpression(text);
  } catch (error) {
    if (!(error instanceof ExpressionSyntaxError)) throw error;
    const isCut = text.split('(').length > text.split(')').length && path.includes('arguments');
    const advice = isCut ? ' Inside { }, an expression that has a comma needs quotes round it.' : '';
    throw new LocatedError(
      document.at(path, error.column),
      `in "${text.slice(0, 120)}", ${error.reason}${advice}`,
    );
  }
}

/** The names of a text that is an expression; undefined for any other text. */
export function namesInText(text: string): string[] | undefined {
  return unlessRefused(() => namesIn(parseExpression(text)));
}

/** A quoted number or truth value, or arithmetic such as `1 << 20`, is that value. Other text stays text. */
export function plainValue(written: Value): Value {
  if (typeof written !== 'string') return written;
  const result = unlessRefused(() => evaluate(parseExpression(written), {}));
  return typeof result === 'number' || typeof result === 'boolean' ? result : written;
}

function unlessRefused<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
