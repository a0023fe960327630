import type { Config, Parameter, SpaceDefinition } from '@tunefarm/plan';
import {
  canFold,
  fittedLines,
  leastLocalBytes,
  lineConstraints,
  lineParameters,
  prefersFolding,
  shapeExpressions,
} from '../line/space.ts';
import { type FftProblem, shapeOf } from '../problem.ts';

const vectors = [1, 2, 4, 8, 16];

export const parameters: Parameter[] = [{ name: 'VECTOR', values: vectors }, ...lineParameters];

export function space(problem: FftProblem): SpaceDefinition {
  const { rows, columns } = shapeExpressions(problem);
  return {
    parameters,
    constraints: [
      // Columns are taken in whole vectors, and rows half a vector of points at a time. See `vectorFits`.
      {
        class: 'problem',
        name: 'vectors fit',
        text: `(2 * width % VECTOR == 0 and VECTOR < 2 * batch) if ${rows} == 1 else (${columns} % VECTOR == 0 and (not FOLD or ${rows} % VECTOR == 0))`,
      },
      // With one lane and one pass, it would be the other family's kernel.
      { class: 'problem', name: 'differs from fft/transposed', text: `VECTOR > 1 or ${rows} > 1` },
      ...lineConstraints(problem, 'VECTOR'),
      // A butterfly's points are all in registers at once, and a GPU gives an item at most 256 floats.
      {
        class: 'hardware',
        name: 'butterfly fits registers',
        text: "device.type == 'cpu' or max(RADIX, VECTOR / 2) * VECTOR <= 64",
      },
      // A CPU runs a group's items in turn, so sharing a line only adds barriers. The default stays.
      {
        class: 'hardware',
        name: 'CPUs do not share lines',
        text: `device.type != 'cpu' or (TEAMS == 1 and ITEMS in [1, ${defaultConfig(problem).ITEMS}])`,
      },
    ],
  };
}

function vectorFits(problem: FftProblem, folded: boolean, vector: number): boolean {
  const { rows, columns } = shapeOf(problem, folded);
  if (rows === 1) return (2 * columns) % vector === 0 && vector < 2 * problem.batch;
  return columns % vector === 0 && (!folded || rows % vector === 0);
}

function fitted(problem: FftProblem, wish: Config, localBytes: number): Config {
  const widest = (folded: boolean) =>
    vectors.findLast((vector) => vector <= Number(wish.VECTOR) && vectorFits(problem, folded, vector))!;
  // Folding also gives the lanes something to do where there are too few transforms.
  const FOLD =
    prefersFolding(problem) || (canFold(problem) && (problem.batch === 1 || widest(true) > widest(false)));
  return fittedLines(
    problem,
    { ...wish, TEAMS: 1, SCRATCH: 'local', FOLD, VECTOR: widest(FOLD) },
    localBytes,
  );
}

export function refuses(problem: FftProblem): string | undefined {
  if (problem.height > 1 || problem.batch > 1 || canFold(problem)) return undefined;
  return 'a single short transform has no lines to put side by side';
}

export function defaultConfig(problem: FftProblem): Config {
  return fitted(problem, { VECTOR: 2, RADIX: 4, ITEMS: 64 }, leastLocalBytes);
}

export function presets(problem: FftProblem): Record<string, Config> {
  return {
    cpu: fitted(problem, { VECTOR: 16, RADIX: 8, ITEMS: 1 }, 512 * 1024),
    phone: fitted(problem, { VECTOR: 2, RADIX: 8, ITEMS: 128 }, 32 * 1024),
  };
}
