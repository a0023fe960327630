import { type Code, repeat } from '../../writer/code.ts';
import type { Pass } from '../types.ts';
import type { Layout } from './layout.ts';
import type { Held } from './planes.ts';

// CPU drivers may ignore OpenCL's own prefetch(). The compiler's builtin links only in native CPU code.
export const prefetchMacro = [
  '#define PREFETCH(address) prefetch(address, 1)',
  '#if defined(__has_builtin) && (defined(__x86_64__) || defined(__aarch64__))',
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
