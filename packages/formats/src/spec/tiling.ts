// What `tiling: coalesced` does to a spec.
import {
  type Formula,
  InputError,
  LocatedError,
  type ResolvedSpec,
  type SpecCall,
  type SpecFile,
} from '@tunefarm/plan';
import { specSpaceDefinition } from '@tunefarm/space';
import { coalesce } from '../opencl/coalesce.ts';
import type { Source } from './sources.ts';

const tileNames = ['TILE_X', 'TILE_Y'];
/** The first is no tiling, which makes it the default. */
const tileSides = [1, 2, 4, 8, 16, 32];

/** A spec may list values of its own for them. */
export function withTileParameters<File extends SpecFile>(file: File): File {
  if (!file.tiling) return file;
  const calls = [file, ...(file.steps ?? []).flatMap((step) => step.steps ?? [step])];
  const isFlat = calls.every(({ launch }) => !Array.isArray(launch?.global) || launch.global.length === 1);
  const added = tileNames.slice(0, isFlat ? 1 : 2).filter((name) => !Object.hasOwn(file.parameters, name));
  return {
    ...file,
    parameters: { ...file.parameters, ...Object.fromEntries(added.map((name) => [name, tileSides])) },
  };
}

function checkTileSides(spec: ResolvedSpec): void {
  for (const [index, { name, values }] of specSpaceDefinition(spec, spec.problems[0]!).parameters.entries()) {
    if (!tileNames.includes(name) || values.every((side) => Number.isInteger(side) && Number(side) >= 1))
      continue;
    throw new LocatedError(
      spec.parameters[index]!.at,
      `with tiling, the values of ${name} must be whole numbers from 1.`,
    );
  }
}

function tiledText(source: Source, calls: SpecCall[], at: string): string {
  const kernels = [...new Set(calls.map(({ kernel }) => kernel))].map((name) => {
    const names = source.kernels
      .find((kernel) => kernel.name === name)
      ?.parameters?.map((parameter) => parameter.name);
    return { name, parameters: names?.every((each) => each !== undefined) ? names : [] };
  });
  try {
    return coalesce(source.text, kernels);
  } catch (error) {
    throw error instanceof InputError ? new LocatedError(at, error.message) : error;
  }
}

/** Tiles the steps. The setup and the reference run the source as it was written. */
export function withTiling(spec: ResolvedSpec, read: Source[], at: string): ResolvedSpec {
  const calls = spec.sequence.steps.flatMap((step) => step.calls);
  const solid = calls.find(({ global }) => global.length > 2);
  if (solid)
    throw new LocatedError(at, `tiling takes launches of 1 or 2 dimensions, but "${solid.kernel}" has 3.`);
  checkTileSides(spec);
  const used = [...new Set(calls.map(({ source }) => source))];
  const tiledSources = used.map((index) => ({
    path: read[index]!.path,
    text: tiledText(
      read[index]!,
      calls.filter(({ source }) => source === index),
      at,
    ),
  }));
  const declared = [...spec.arguments];

  function declare(name: string, extent: Formula = { text: '1', at }): number {
    return declared.push({ kind: 'scalar', name, at, type: 'uint', lanes: 1, values: [extent] }) - 1;
  }

  function tile(call: SpecCall): SpecCall {
    const global = call.global.map((extent, axis) => {
      const group = call.local ? ` * (${call.local[axis]!.text})` : '';
      return { ...extent, text: `ceil((${extent.text}) / (${tileNames[axis]}${group}))${group}` };
    });
    return {
      ...call,
      source: spec.sources.length + used.indexOf(call.source),
      global,
      domain: call.global,
      arguments: [
        ...call.arguments,
        declare('tf_width', call.global[0]),
        declare('tf_height', call.global[1]),
      ],
    };
  }

  const { sequence, reference } = spec;
  return {
    ...spec,
    sources: [...spec.sources, ...tiledSources],
    sequence: {
      ...sequence,
      steps: sequence.steps.map((step) => ({ ...step, calls: step.calls.map(tile) })),
    },
    arguments: declared,
    reference: reference?.kind === 'run' ? { sequence, ...reference } : reference,
  };
}
