import { constants, gunzipSync } from 'node:zlib';
import { InputError, median, messageOf } from '@tunefarm/plan';
import { decodeText } from '../text.ts';
import { readCsv } from './csv.ts';
import { readKernelTunerCache } from './kernel-tuner.ts';
import { salvageJson } from './salvage.ts';
import { readT4 } from './t4.ts';
import type { Observation, Reading, Recording, Skipped } from './types.ts';
import { isObject } from './vocabulary.ts';

export type { Observation, Recording } from './types.ts';

/** Just under the longest string that Node can hold. */
const mostBytes = 500 * 2 ** 20;

/** Reads CSV, a Kernel Tuner cache or T4, gzipped or not. The content tells which; the name is for messages. */
export function readRecording(bytes: Uint8Array, fileName: string): Recording {
  try {
    return summarise(read(bytes));
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`Cannot read ${fileName}. ${error.message}`);
    throw error;
  }
}

function read(bytes: Uint8Array): Reading {
  const { content, isCutOff } = unzip(bytes);
  if (content.length > mostBytes) throw new InputError('It is larger than 500 MB.');
  if (content[0] === 0x50 && content[1] === 0x4b && content[2] === 3) {
    throw new InputError('It is a zip archive or a workbook. Unpack it, or save the sheet as CSV.');
  }
  const text = decodeText(content);
  if (text.trim() === '') throw new InputError('It is empty.');
  const isJson = /^\s*(\{|\[\s*[{\]])/.test(text);
  // The last line of a cut-off table may end in the middle of a number.
  const reading = isJson
    ? readJson(text)
    : readCsv(isCutOff ? text.slice(0, text.lastIndexOf('\n') + 1) : text);
  if (isCutOff) reading.warnings.unshift('The gzip data is cut off. What comes before the cut was read.');
  return reading;
}

function unzip(bytes: Uint8Array): { content: Uint8Array; isCutOff: boolean } {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return { content: bytes, isCutOff: false };
  try {
    return { content: gunzipSync(bytes, { maxOutputLength: mostBytes }), isCutOff: false };
  } catch (error) {
    if (error instanceof RangeError) throw new InputError('Unpacked, it is larger than 500 MB.');
    if (!isObject(error) || error.code !== 'Z_BUF_ERROR') {
      throw new InputError(`Its gzip data is damaged: ${messageOf(error)}.`);
    }
    return { content: gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }), isCutOff: true };
  }
}

function readJson(text: string): Reading {
  const { document, lostEntry } = salvageJson(text);
  const has = (key: string) => isObject(document) && Object.hasOwn(document, key);
  const isCache = has('cache') || has('tune_params_keys') || has('tune_params');
  if (!isObject(document) || !(isCache || has('results'))) {
    const hint = has('ConfigurationSpace')
      ? ' It is a T1 file, which describes a space and has no times.'
      : '';
    throw new InputError(`It is JSON, but has neither Kernel Tuner's "cache" nor T4's "results".${hint}`);
  }
  const reading = isCache ? readKernelTunerCache(document) : readT4(document);
  if (lostEntry) reading.rows.push({ skipped: 'cut off', place: 'the end of the file' });
  return reading;
}

function summarise({ rows, warnings, ...about }: Reading): Recording {
  const trials = rows.filter((row) => 'config' in row);
  const skips = describeSkips(rows.filter((row) => 'skipped' in row));
  if (trials.length === 0) throw new InputError(['It has no trials.', ...skips].join(' '));
  const observations = groupBy(trials, ({ config }) => JSON.stringify(Object.values(config))).map(merge);
  const repeats = trials.length - observations.length;
  const merges =
    repeats > 0 ? [`Merged ${rowCount(repeats)} that repeated a config, by the median time.`] : [];
  return { ...about, observations, warnings: [...warnings, ...skips, ...merges] };
}

function merge(repeats: Observation[]): Observation {
  const first = repeats[0]!;
  const times = repeats.flatMap(({ timeMs }) => timeMs ?? []);
  return repeats.length === 1 || times.length === 0
    ? first
    : { ...first, outcome: 'ok', timeMs: median(times) };
}

function describeSkips(skips: Skipped[]): string[] {
  return groupBy(skips, ({ skipped }) => skipped).map((group) => {
    const { skipped, place } = group[0]!;
    return `Skipped ${rowCount(group.length)}: ${skipped} (${group.length > 1 ? 'first at ' : ''}${place}).`;
  });
}

function rowCount(count: number): string {
  return count === 1 ? '1 row' : `${count} rows`;
}

function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(item);
  }
  return [...groups.values()];
}
