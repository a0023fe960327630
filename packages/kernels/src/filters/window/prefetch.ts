import { type Code, repeat } from '../../writer/code.ts';
import type { Pass } from '../types.ts';
import type { Layout } from './layout.ts';
import type { Held } from './planes.ts';

// CPU drivers may ignore OpenCL's own prefetch(), so it serves only where the compiler has nothing else.
export const prefetchMacro = [
  '#define PREFETCH(address) prefetch(address, 1)',
  '#ifdef __has_builtin',
  '#if __has_builtin(__builtin_prefetch)',
  '#undef PREFETCH',
  '#define PREFETCH(address) __builtin_prefetch((const char*)(size_t)(address))',
  '#endif',
  '#endif',
];

/** Asks for the rows that the item below will be the first to read. */
export function prefetchBelow({ rows }: Pass, layout: Layout, { memory, pitch, height }: Held): Code {
  return repeat(layout.rows, (row) => {
    const y = `min(y + ${layout.rows + rows.to + row}, ${height - 1})`;
    return `PREFETCH(${memory.name} + (${y} * ${pitch} + x));`;
  });
}
