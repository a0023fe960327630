import {
  didYouMean,
  type GridSpec,
  LocatedError,
  type PipelineFile,
  type Problem,
  pipelineFileSchema,
  type Stencil,
  type StencilFile,
  specFormat,
  specLimits,
  stencilFileSchema,
} from '@tunefarm/plan';
import { stemOf } from '../../files.ts';
import type { Document, Path } from '../document.ts';
import { checkShape } from '../shape.ts';
import { checkCount, plainValues } from '../space.ts';
import { readPipeline } from './pipeline.ts';
import { readTaps, readWeight } from './taps.ts';

const kernelKeys = ['parameters', 'source', 'kernel'];
const stencilProblemKeys = ['width', 'height', 'depth', 'steps', 'border'];

/** A spec with `taps` or `stages`, even misspelt, has no kernel of its own. Undefined for any other. */
export function readGridDocument(document: Document, entry: string): GridSpec | undefined {
  const keys = Object.keys(document.data ?? {});
  const isLike = (marker: string) =>
    keys.includes(marker) ||
    (!keys.some((key) => kernelKeys.includes(key)) && keys.some((key) => didYouMean(key, [marker])));
  if (!isLike('taps') && !isLike('stages')) return undefined;

  const misplaced = keys.find((key) => stencilProblemKeys.includes(key));
  if (misplaced)
    throw new LocatedError(document.atKey([misplaced]), `"${misplaced}" belongs under "problem".`);
  if (isLike('stages')) {
    const file = checkShape(document, pipelineFileSchema);
    return { ...readCommon(file, document, entry), grid: 'pipeline', pipeline: readPipeline(file, document) };
  }
  const file = checkShape(document, stencilFileSchema);
  return { ...readCommon(file, document, entry), grid: 'stencil', stencil: readStencil(file, document) };
}

function readStencil({ taps, rhs = 0, constant = 0 }: StencilFile, document: Document): Stencil {
  return {
    taps: readTaps(document, taps, ['taps'], 3),
    source: readWeight(document, rhs, ['rhs']),
    constant: readWeight(document, constant, ['constant']),
  };
}

/** Results are kept by name, so these would mix with the built-in operations'. */
const builtInNames = ['stencil', 'pipeline'];

function readCommon(file: StencilFile | PipelineFile, document: Document, entry: string) {
  const name = String(file.name ?? stemOf(entry));
  if (file.name !== undefined && builtInNames.includes(name))
    throw new LocatedError(document.at(['name']), `"${name}" is the name of a built-in operation.`);
  const placed = (values: Problem, path: Path) => ({ values: plainValues(values), at: document.at(path) });
  const problems = Array.isArray(file.problem)
    ? file.problem.map((values, index) => placed(values, ['problem', index]))
    : [placed(file.problem ?? {}, ['problem'])];
  checkCount(document, 'problem', problems.length, specLimits.problems);
  return {
    format: specFormat,
    name: builtInNames.includes(name) ? `my-${name}` : name,
    description: file.description ?? '',
    problems,
    presets: Object.entries(file.presets ?? {}).map(([preset, values]) => ({
      name: preset,
      ...placed(values, ['presets', preset]),
    })),
  } as const;
}
