import type { Config } from '@tunefarm/plan';
import type { Code } from '../../writer/code.ts';
import type { Dialect } from '../../writer/dialect.ts';
import type { Index } from '../../writer/indices.ts';
import { declareUnaligned, loadWhole, storeWhole, unfusedArithmetic } from '../../writer/opencl.ts';
import { patchOf, valuesAlong } from './knobs.ts';
import type { Domain, Grid } from './layout.ts';

/** A kernel's way through the domain. */
export interface Walk extends Domain {
  dialect: Dialect;
  /** The items of a group, along each axis. */
  group: number[];
  /** The points that an item computes at once, along each axis. Those of a row are one vector. */
  patch: number[];
  vector: number;
  /** Its stores to buffers go past the cache. */
  streaming: boolean;
  /** It asks for rows before it needs them. */
  prefetching: boolean;
}

export function walkOf(dialect: Dialect, { sizes, border }: Domain, config: Config): Walk {
  const [group, patch] = [valuesAlong('GROUP', sizes, config), patchOf(sizes, config)];
  const [streaming, prefetching] = [config.STREAM === true, config.PREFETCH === true];
  return { dialect, sizes, border, group, patch, vector: patch[0]!, streaming, prefetching };
}

/** From this width on, vectors are for CPUs, whose `vload` and `vstore` would take them apart. */
const wideVector = 8;

// OpenCL's own prefetch() may do nothing. On a CPU, all pointers are of one kind, and this one cannot fault.
const prefetchMacro = [
  '#if defined(__clang__) && (defined(__x86_64__) || defined(__aarch64__))',
  '#define PREFETCH(buffer, index) __builtin_prefetch((const void*)(size_t)(buffer + (index)))',
  '#else',
  '#define PREFETCH(buffer, index)',
  '#endif',
];

/** What must stand ahead of the kernels. */
export function helpersOf({ dialect, vector, streaming, prefetching }: Walk): Code {
  return [
    unfusedArithmetic,
    vector >= wideVector && declareUnaligned('float', vector),
    streaming && dialect.streaming.helper,
    prefetching && prefetchMacro,
  ];
}

export function loadVector({ dialect, vector }: Walk, { buffer, space }: Grid, index: Index): string {
  return vector >= wideVector ? loadWhole(buffer, index, vector, space) : dialect.load(buffer, index, vector);
}

export function storeVector(walk: Walk, { buffer, space }: Grid, index: Index, value: string): string {
  const { dialect, vector, streaming } = walk;
  if (streaming && space === 'global') return dialect.streaming.store(buffer, index, vector, value);
  return vector >= wideVector
    ? storeWhole(buffer, index, vector, value, space)
    : dialect.store(buffer, index, vector, value);
}
