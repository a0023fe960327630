import {
  didYouMean,
  isOutput,
  LocatedError,
  type ResolvedSpec,
  type SpecMemory,
  type SpecSpace,
} from '@tunefarm/plan';
import { readDataFile } from './data.ts';
import type { Reading } from './reading.ts';
import type { SequenceReader } from './sequence.ts';
import { readConfig } from './space.ts';

export function readReference(
  reading: Reading,
  space: SpecSpace,
  sequences: SequenceReader,
): ResolvedSpec['reference'] {
  const { document, file } = reading;
  const at = document.atKey(['reference']);
  if (!file.reference) {
    reading.warn(at, 'there is no "reference", so results will be unverified.');
    return null;
  }
  const outputs = sequences.arguments.filter(isOutput);
  if (outputs.length === 0)
    throw new LocatedError(at, 'there is nothing to verify: no argument has "output: true".');
  const { files, config, ...run } = file.reference;
  const hasRun = Object.keys(run).length > 0;
  if (files ? config || hasRun : !config && !hasRun) {
    throw new LocatedError(at, 'a reference has either "config", or "kernel" and "launch", or "files".');
  }
  if (files) return readFiles(reading, files, outputs);
  return {
    kind: 'run',
    at,
    config: readConfig(reading, space, config ?? {}, ['reference', 'config'], reading.warn),
    ...(hasRun && { sequence: sequences.read(run, ['reference']) }),
  };
}

function readFiles(
  reading: Reading,
  files: Record<string, string>,
  outputs: SpecMemory[],
): ResolvedSpec['reference'] {
  const path = ['reference', 'files'];
  const names = outputs.map(({ name }) => name);
  for (const name of Object.keys(files)) {
    if (names.includes(name)) continue;
    throw new LocatedError(
      reading.document.atKey([...path, name]),
      `"${name}" is not an output.${didYouMean(name, names)}`,
    );
  }
  const read = outputs.map((output) => {
    const { name } = output;
    if (!Object.hasOwn(files, name))
      throw new LocatedError(reading.document.atKey(path), `the output "${name}" has no file.`);
    return [name, readDataFile(reading, files[name]!, output, [...path, name])];
  });
  return { kind: 'files', files: Object.fromEntries(read) };
}
