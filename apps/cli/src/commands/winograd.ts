import { type WinogradReport, type WinogradRequest, winogradReport } from '@tunefarm/kernels';
import { formatCount, formatFigure, print, printJson, printTable } from '../print/text.ts';

const symbols = { input: 'Bᵀ', filter: 'G', output: 'Aᵀ' };
const kinds = Object.keys(symbols) as (keyof typeof symbols)[];

const formatError = (error: number) => error.toExponential(2);

export async function run({ json, ...request }: WinogradRequest & { json?: boolean }): Promise<void> {
  const report = winogradReport(request);
  if (json) return printJson(report);
  const { tile, filter, states, points, products, error, publishedError, search } = report;
  print(`F(${tile},${filter}) has ${states} states, at ${[...points, '∞'].join(', ')}.`);
  print(
    `A 2D tile takes ${products.winograd} products for ${products.direct}: ${formatFigure(products.direct / products.winograd)} times fewer.`,
  );
  const published = publishedError === null ? '' : ` (published: ${formatError(publishedError)})`;
  print(`Its median error in floats is ${formatError(error)}${published}.`);
  for (const kind of kinds)
    printTransform(`The ${kind} transform, ${symbols[kind]}`, report.transforms[kind]);
  printOperations(report);
  if (search) printSearch(search);
}

function printTransform(title: string, { matrix, recipe }: WinogradReport['transforms']['input']): void {
  const width = Math.max(...matrix.flat().map((entry) => entry.length));
  print(`\n${title}`);
  for (const row of matrix) print(`  ${row.map((entry) => entry.padStart(width)).join('  ')}`);
  print(['', ...recipe.map((assignment) => `  ${assignment}`)].join('\n'));
}

function printOperations({ transforms }: WinogradReport): void {
  const head = [
    'Operations in a 2D tile',
    'Dense',
    'Zeros skipped',
    'Recipe',
    'Additions',
    'Multiplications',
  ];
  const rows = kinds.map((kind) => {
    const { operations, vectorsPerTile } = transforms[kind];
    const { dense, zeroSkipping, recipe } = operations;
    const counts = [dense.total, zeroSkipping.total, recipe.total, recipe.additions, recipe.multiplications];
    return [kind, ...counts.map((count) => formatCount(count * vectorsPerTile))];
  });
  print('');
  printTable(head, rows, head.slice(1));
}

function printSearch({ exhaustive, scored, finalists }: NonNullable<WinogradReport['search']>): void {
  const how = exhaustive ? 'which is all that there are' : 'by a beam and by swaps';
  print(`\nSets of points scored: ${formatCount(scored)}, ${how}. The best were measured:`);
  printTable(
    ['Error', 'Points'],
    finalists.map(({ error, points }) => [formatError(error), points.join(',')]),
  );
}
