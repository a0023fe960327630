import { readFileSync } from 'node:fs';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { writeCsv } from './csv.ts';

const vectors = new URL('../../../../../packages/bundle/vectors/bundle.json', import.meta.url);

test.each(['=A1', ' =A1', '\n@SUM(A1)', '=A1\nmore'])('a model named %j cannot become a formula', (name) => {
  const bundle = JSON.parse(readFileSync(vectors, 'utf8'));
  for (const model of bundle.models) model.name = name;
  const { data } = Papa.parse(writeCsv(bundle), { header: true, skipEmptyLines: true });
  expect(new Set(data.map(({ model }) => model))).toEqual(new Set([`'${name}`]));
});
