// Free of zod, because the runner that ships to apps uses it.
import type { Program } from './plan.ts';

/** The text that the driver compiles. Build logs keep the source's own line numbers. */
export function programText({ defines, source }: Program): string {
  const lines = Object.entries(defines).map(([name, value]) => `#define ${name} ${value}\n`);
  if (lines.length === 0) return source;
  // GLSL allows nothing ahead of its version.
  const [version = ''] = /^#version .*\n/.exec(source) ?? [];
  return `${version}${lines.sort().join('')}#line ${version ? 2 : 1}\n${source.slice(version.length)}`;
}
