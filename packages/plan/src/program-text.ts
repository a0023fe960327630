// Free of zod, because the runner that ships to apps uses it.
import type { Program } from './plan.ts';

/** The text that the driver compiles. Build logs keep the source's own line numbers. */
export function programText({ defines, source }: Program): string {
  const lines = Object.entries(defines).map(([name, value]) => `#define ${name} ${value}\n`);
  return lines.length === 0 ? source : `${lines.sort().join('')}#line 1\n${source}`;
}
