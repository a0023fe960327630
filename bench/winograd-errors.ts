import { winogradReport } from '@tunefarm/kernels';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { measureError, publishedErrors } from '@tunefarm/tests/support/winograd-errors';
import { verdict } from './verdict.ts';

const mostTimes = 3;
const draws = 10_000;

/** Our errors against the three papers' tables, each by its paper's measure and on its inputs. */
export async function compareErrors(device: PlanDevice): Promise<void> {
  console.log(
    `\n${'Errors'.padEnd(42)}${['ours', 'published', 'ratio'].map((cell) => cell.padStart(10)).join('')}`,
  );
  const ratios: number[] = [];
  function show(name: string, ours: number, published: number): void {
    const cells = [ours.toExponential(2), published.toExponential(2), (ours / published).toFixed(2)];
    console.log(`  ${name.padEnd(40)}${cells.map((cell) => cell.padStart(10)).join('')}`);
    ratios.push(ours / published);
  }
  for (let tile = 2; tile <= 14; tile++) {
    const { error, publishedError } = winogradReport({ tile, filter: 3, draws });
    show(`One 2D tile of F(${tile},3), on the host`, error, publishedError!);
  }
  for (const entry of publishedErrors) show(entry.name, await measureError(device, entry), entry.error);
  const worst = Math.max(...ratios);
  console.log(
    `  The largest ratio is ${worst.toFixed(2)}; target at most ${mostTimes}: ${verdict(worst <= mostTimes)}`,
  );
}
