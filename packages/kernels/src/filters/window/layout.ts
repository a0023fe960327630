import type { Config, ElementType } from '@tunefarm/plan';

export const sources = ['clamped', 'split', 'padded', 'image', 'rgba'] as const;
export const loads = ['vector', 'scalar', 'shifted'] as const;

/** The knobs that all filters share. An item computes `rows` vectors of `width` outputs, one below another. */
export interface Layout {
  source: (typeof sources)[number];
  load: (typeof loads)[number];
  arithmetic: ElementType;
  width: number;
  rows: number;
  unrolled: boolean;
  staged: boolean;
  streaming: boolean;
  prefetching: boolean;
  /** Items across and down. When absent, the driver chooses. */
  group?: [number, number];
}

export function layoutOf(config: Config): Layout {
  return {
    source: config.SOURCE as Layout['source'],
    load: config.LOAD as Layout['load'],
    arithmetic: config.MATH === 'words' ? 'uint' : (config.MATH as ElementType),
    width: Number(config.VECTOR),
    rows: Number(config.ROWS),
    unrolled: config.UNROLL !== false,
    staged: config.STAGE === true,
    streaming: config.STREAM === true,
    prefetching: config.PREFETCH === true,
    ...(config.WG_X !== 0 && { group: [Number(config.WG_X), Number(config.WG_Y)] }),
  };
}
