import {
  type AnySpec,
  callsOf,
  type GridSpec,
  InputError,
  isOutput,
  LocatedError,
  type Problem,
  type ResolvedSpec,
  type SpaceDefinition,
  specFileSchema,
  specFormat,
  specLimits,
} from '@tunefarm/plan';
import { completeSpecProblem, specSpaceDefinition } from '@tunefarm/space';
import * as z from 'zod';
import { baseName, findFile, type ReadFile, stemOf, textOf } from '../files.ts';
import { translateT1, translateT1Space } from '../t1/index.ts';
import { readBuildSettings } from './build-settings.ts';
import { type Document, readDocument } from './document.ts';
import { readFormula } from './formulas.ts';
import { readGridDocument } from './grid/read.ts';
import type { Reading } from './reading.ts';
import { readReference } from './reference.ts';
import { SequenceReader } from './sequence.ts';
import { checkShape } from './shape.ts';
import { storedSource } from './sources.ts';
import { readConfig, readSpace } from './space.ts';
import { withTileParameters, withTiling } from './tiling.ts';

function openDocument(entry: string, readFile: ReadFile): Document {
  if (/\.cl$/i.test(entry)) {
    throw new InputError(`${entry} is a kernel, not a spec. "tunefarm init ${entry}" writes a spec for it.`);
  }
  if (/\.(mgpu|comp|glsl)$/i.test(entry))
    throw new InputError(`${entry} is a kernel, not a spec. Name it as the "source" of a spec.`);
  const bytes = findFile(readFile, baseName(entry));
  if (!bytes) throw new InputError(`The spec file "${entry}" was not found.`);
  return readDocument(textOf(bytes, specLimits.specBytes, `${entry}:1:1`, 'the spec'), entry);
}

export interface SpecReading {
  spec: AnySpec;
  /** What its fills and reference name by hash. */
  files: Map<string, Uint8Array>;
  warnings: string[];
}

/** Messages show `entry` as it is given. It is itself read by its base name. */
export function readSpec(entry: string, readGiven: ReadFile): SpecReading {
  const opened = openDocument(entry, readGiven);
  const t1 = translateT1(opened, readGiven);
  const { document, readFile } = t1 ?? { document: opened, readFile: readGiven };
  const grid = readGridDocument(document, entry);
  if (grid) return { spec: grid, files: new Map(), warnings: [] };
  const file = withTileParameters(checkShape(document, specFileSchema));
  const { space, names } = readSpace(file, document);
  const warnings = new Set(t1?.warnings);
  const warn = (at: string, reason: string) => void warnings.add(`${at}: ${reason}`);
  const reading: Reading = { ...names, entry, file, readFile, files: new Map(), warn };

  const settings = readBuildSettings(reading);
  const sequences = new SequenceReader(reading, settings);
  const sequence = sequences.read({ ...file, arguments: undefined }, []);
  const reference = readReference(reading, space, sequences);
  const written: ResolvedSpec = {
    format: specFormat,
    name: String(file.name ?? stemOf(entry)),
    description: file.description ?? '',
    ...space,
    default: readConfig(names, space, file.default ?? {}, ['default'], (at, reason) => {
      throw new LocatedError(at, reason);
    }),
    defines: settings.defines,
    options: settings.options,
    sources: sequences.sources.map(storedSource),
    arguments: sequences.arguments,
    sequence,
    reference,
    flops:
      file.flops === undefined ? null : readFormula(names, file.flops, ['flops'], { problemOnly: 'flops' }),
  };
  const spec = file.tiling ? withTiling(written, sequences.sources, document.atKey(['tiling'])) : written;
  warnOfUnused(reading, spec);
  return { spec, files: reading.files, warnings: [...warnings] };
}

/** Undefined where the file describes neither a stencil nor a pipeline. */
export function readGridSpec(entry: string, readFile: ReadFile): GridSpec | undefined {
  return readGridDocument(openDocument(entry, readFile), entry);
}

function warnOfUnused({ file, document, warn }: Reading, spec: ResolvedSpec): void {
  const { sequence, reference, sources, defines, options } = spec;
  const calls = [sequence, reference?.kind === 'run' && reference.sequence].flatMap((run) =>
    run ? callsOf(run) : [],
  );
  for (const [index, { name, at }] of spec.arguments.entries()) {
    if (!calls.some((call) => call.arguments.includes(index)))
      warn(at, `no kernel is given the argument "${name}".`);
  }
  const texts = [
    ...sources.map(({ text }) => text),
    JSON.stringify([sequence, defines, options, spec.arguments]),
  ];
  const words = new Set(texts.flatMap((text) => text.match(/\w+|##/g) ?? []));
  for (const { name, at } of words.has('##') ? [] : spec.parameters) {
    if (!words.has(name)) warn(at, `neither the source nor the launch uses the parameter "${name}".`);
  }
  if (file.tolerance && !spec.arguments.some((argument) => isOutput(argument) && argument.tolerance)) {
    warn(document.atKey(['tolerance']), 'the tolerance has no effect: integers must match exactly.');
  }
}

export interface SpaceFile {
  problems: Problem[];
  presets: Record<string, Problem>;
  space(problem: Problem): SpaceDefinition;
  completeProblem(given: Problem): Problem;
}

// Published spaces carry their counts and their origin beside them.
const note = z.unknown().optional();
const spaceFileSchema = specFileSchema.extend({ cartesian: note, valid: note, licence: note, devices: note });

/** A spec, a T1 file, or only its parameters and constraints. No other file is read. */
export function readSpaceFile(entry: string, readFile: ReadFile): SpaceFile {
  const opened = openDocument(entry, readFile);
  const document = translateT1Space(opened) ?? opened;
  const { space } = readSpace(withTileParameters(checkShape(document, spaceFileSchema)), document);
  return {
    problems: space.problems,
    presets: space.presets,
    space: (problem) => specSpaceDefinition(space, problem),
    completeProblem: (given) => completeSpecProblem(space.problems[0]!, given),
  };
}
