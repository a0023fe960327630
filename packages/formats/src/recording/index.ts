import { constants, gunzipSync } from 'node:zlib';
import { InputError, messageOf } from '@tunefarm/plan';
import { decodeText } from '../text.ts';
import { readCsv } from './csv.ts';
import { jsonFormats } from './registry.ts';
import { salvageJson } from './salvage.ts';
import { summarise } from './summarise.ts';
import type { Reading, Recording } from './types.ts';
import { isObject } from './vocabulary.ts';

export { recordingWriters, type WrittenFormat } from './registry.ts';
export { groupBy, mergeRepeats } from './summarise.ts';
export type { Observation, Recording, Trials } from './types.ts';

/** Just under the longest string that Node can hold. */
const mostBytes = 500 * 2 ** 20;

/** Reads any format of recording, gzipped or not. The content tells which; the name is for messages. */
export function readRecording(bytes: Uint8Array, fileName: string): Recording {
  try {
    return summarise(read(bytes));
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`Cannot read ${fileName}. ${error.message}`);
    if (error instanceof RangeError)
      throw new InputError(`Cannot read ${fileName}. A value in it is too long or too deeply nested.`);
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
  const isJson = /^\s*(\{|\[\s*[{\]]|(\/[/*]|```).*\n\s*\{)/.test(text);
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
  const { document, lostEntry } = salvageJson(withoutBadEscapes(text));
  const format = isObject(document) && Object.values(jsonFormats).find((each) => each.recognises(document));
  if (!format) {
    const isT1 = isObject(document) && 'ConfigurationSpace' in document;
    throw new InputError(
      isT1
        ? 'It is a T1 file, which describes a space and has no times. "tunefarm space" and "tunefarm tune" read it.'
        : `It is JSON, but has neither Kernel Tuner's "cache" nor the "results" of T4 and CLBlast.`,
    );
  }
  const reading = format.read(document);
  if (lostEntry) reading.rows.push({ skipped: 'cut off', place: 'the end of the file' });
  return reading;
}

/** Postgres stores neither NUL nor half a surrogate pair. */
function withoutBadEscapes(json: string): string {
  return json.replace(/\\(?:ud[89ab]\w\w\\ud[c-f]\w\w|(u0000|ud[89a-f]\w\w)|.)/gi, (whole, bad) =>
    bad ? '\uFFFD' : whole,
  );
}
