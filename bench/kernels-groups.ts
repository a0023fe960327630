import { findKernel, parseProblem } from '@tunefarm/kernels';
import { canonicalJson } from '@tunefarm/plan';
import { geometricMean } from './kernels-timing.ts';

export interface Row {
  problem: string;
  budget: number;
  /** How many layers of a network have this problem; 1 when absent. */
  layers?: number;
}

export interface Measured extends Row {
  /** Of the FMA peak. */
  share: number;
  /** How many times faster than CLBlast's fastest way. NaN where that did not run. */
  lead: number;
}

export interface Target {
  name: string;
  least: number;
  unit: '%' | '×';
  of(rows: Measured[]): number;
}

export interface Group {
  operation: string;
  families?: string[];
  rows: Row[];
  targets: Target[];
}

const conv2d = findKernel('conv2d').operation;
const presetsFrom = (prefix: string) => Object.keys(conv2d.presets).filter((name) => name.startsWith(prefix));
const familiesCalled = (...names: string[]) => names.map((name) => `conv2d/${name}`);

const twiceClblast: Target = {
  name: 'least lead over CLBlast',
  least: 2,
  unit: '×',
  of: (rows) => Math.min(...rows.map(({ lead }) => lead)),
};

const sizes = (m: number, n = m, k = m) => `m=${m},n=${n},k=${k}`;
const otherProducts = [
  ...[256, 512, 2048].map((side) => sizes(side)),
  sizes(1000, 1001, 999),
  sizes(257, 509, 1021),
  sizes(16, 4096, 1024),
  sizes(4096, 16, 1024),
  sizes(2048, 2048, 32),
  sizes(1, 4096, 4096),
];

/** Equal layers are tuned once. The first gets more trials: it shows the later ones which families to trust. */
function vggRows(): Row[] {
  const rows = new Map<string, Required<Row>>();
  for (const problem of presetsFrom('vgg16-').reverse()) {
    const key = canonicalJson(parseProblem(conv2d, problem));
    const layers = (rows.get(key)?.layers ?? 0) + 1;
    rows.set(key, { problem, budget: rows.get(key)?.budget ?? (rows.size === 0 ? 36 : 12), layers });
  }
  return [...rows.values()];
}

/** Each group has one farm, so a sweep starts from what the earlier ones found. Winograd has a part of its own. */
export const groups: Record<string, Group> = {
  gemm: {
    operation: 'gemm',
    rows: [
      { problem: sizes(1024), budget: 150 },
      ...otherProducts.map((problem) => ({ problem, budget: 12 })),
    ],
    targets: [{ name: 'share of peak at 1024³', least: 85, unit: '%', of: (rows) => 100 * rows[0]!.share }],
  },
  vgg: {
    operation: 'conv2d',
    families: familiesCalled('implicit', 'tiled', 'im2col', 'nhwc-vector', 'im2col-morton', 'rgba'),
    rows: vggRows(),
    targets: [
      {
        name: 'geometric mean of the 13 shares of peak',
        least: 60,
        unit: '%',
        of: (rows) => 100 * geometricMean(rows.flatMap(({ share, layers }) => Array(layers).fill(share))),
      },
      twiceClblast,
    ],
  },
  shapes: {
    operation: 'conv2d',
    families: familiesCalled('implicit', 'pointwise'),
    rows: presetsFrom('boda-').map((problem) => ({ problem, budget: problem.includes('-k1-') ? 6 : 4 })),
    targets: [twiceClblast],
  },
  alexnet: {
    operation: 'conv2d',
    families: familiesCalled('beast', 'implicit'),
    rows: [2, 3, 4, 5].map((layer) => ({ problem: `alexnet-l${layer},batch=16`, budget: 10 })),
    targets: [
      {
        name: 'least share of peak',
        least: 57,
        unit: '%',
        of: (rows) => 100 * Math.min(...rows.map(({ share }) => share)),
      },
      twiceClblast,
    ],
  },
};
