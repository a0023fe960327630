// The published spaces, each built by a process of its own: users meet the cold time, not the warm one.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { median } from '@tunefarm/plan';
import { build } from 'esbuild';
import type { SpaceFigures } from './spaces-child.ts';

const runs = 5;

export async function benchSpaces(dataDirectory: string): Promise<void> {
  const directory = join(dataDirectory, 'spaces');
  const files = readdirSync(directory).filter((name) => name.endsWith('.json'));
  const scratch = mkdtempSync(join(tmpdir(), 'tunefarm-spaces-'));
  try {
    const child = join(scratch, 'child.cjs');
    const entryPoints = [join(import.meta.dirname, 'spaces-child.ts')];
    await build({
      entryPoints,
      outfile: child,
      bundle: true,
      platform: 'node',
      mainFields: ['module', 'main'],
    });
    const rows = files.map((name) => measure(child, join(directory, name)));
    console.log(`Spaces: the median of ${runs} cold processes each`);
    console.table(rows);
    const totalMs = rows.reduce((sum, { buildMs }) => sum + buildMs, 0);
    const peakMB = Math.max(...rows.map(({ processMB }) => processMB));
    console.log(
      `All ${rows.length}: ${totalMs.toFixed(0)} ms to build; the largest process takes ${peakMB} MB.`,
    );
    const wrong = rows.find(({ valid, published }) => valid !== published);
    if (wrong)
      throw new Error(`${wrong.space} has ${wrong.valid} configs, but ${wrong.published} are published.`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function measure(child: string, path: string) {
  const figures = Array.from(
    { length: runs },
    (): SpaceFigures => JSON.parse(execFileSync(process.execPath, [child, path], { encoding: 'utf8' })),
  );
  const published: { valid: number } = JSON.parse(readFileSync(path, 'utf8'));
  const middle = (key: keyof SpaceFigures) => Number(median(figures.map((run) => run[key])).toFixed(1));
  return {
    space: basename(path, '.json'),
    cartesian: figures[0]!.cartesian,
    valid: figures[0]!.valid,
    published: published.valid,
    buildMs: middle('buildMs'),
    funnelMs: middle('funnelMs'),
    processMB: middle('processMB'),
  };
}
