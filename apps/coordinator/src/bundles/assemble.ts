// Pure, and run by the planner thread. Nothing here may depend on the time or on ids, so that the same
// results give the same bytes.

import {
  type Bundle,
  type BundleOperation,
  bundleFormat,
  checksumOf,
  type TunedProblem,
} from '@tunefarm/bundle/writing';
import { filesOf, type Problem } from '@tunefarm/plan';
import { openKernel } from '../planner/kernel.ts';
import type { Gathered, GatheredProblem } from './gather.ts';
import { plansOf } from './plans.ts';
import { guardedRecipe } from './recipes/guarded.ts';
import { variantOf } from './recipes/variant.ts';

type Contents = Omit<Bundle, 'format' | 'checksum'>;

const inOrder = (a: string, b: string) => (a < b ? -1 : Number(a > b));

function bySize(a: Problem, b: Problem): number {
  const name = Object.keys(a).find((key) => a[key] !== b[key]);
  if (name === undefined) return 0;
  return Number(a[name]) - Number(b[name]) || inOrder(String(a[name]), String(b[name]));
}

function operationOf(
  name: string,
  problems: GatheredProblem[],
  sources: Map<string, string>,
): BundleOperation {
  const { kernel } = problems.reduce((a, b) => (b.sweepId > a.sweepId ? b : a));
  const { operation } = openKernel(kernel);
  const defaults = { ...operation.completeProblem({}), ...operation.implied };
  const tuned = problems.map(({ problem, flops, variants, results, workloads }) => ({
    // Lookup compares whole problems. A value that is implied, or was gained since, is at its default.
    problem: { ...defaults, ...problem },
    flops,
    results,
    variants: variants.map((variant) => variantOf(problem, variant)),
    workloads,
  }));
  return {
    name,
    defaults,
    problems: tuned.sort((a, b) => bySize(a.problem, b.problem)),
    guarded: guardedRecipe(operation, sources),
  };
}

export function assembleBundle(
  name: string,
  version: number,
  { models, problems, sources }: Gathered,
): Bundle {
  const operations = [...new Set(problems.map(({ operation }) => operation))].sort().map((operation) =>
    operationOf(
      operation,
      problems.filter((problem) => problem.operation === operation),
      sources,
    ),
  );
  const sorted = models.toSorted((a, b) => inOrder(a.id, b.id));
  return seal({ name, version, models: sorted, operations, sources: Object.fromEntries(sources) });
}

/** Drops the sources that nothing uses, and adds the checksum. */
function seal({ name, version, cutTo, models, operations, sources }: Contents): Bundle {
  const plans = operations.flatMap(({ problems, guarded }) => [
    ...problems.flatMap(plansOf),
    ...(guarded ? [guarded.plan] : []),
  ]);
  const hashes = plans.flatMap(filesOf).sort();
  const used = Object.fromEntries(hashes.map((hash) => [hash, sources[hash]!]));
  const bundle: Bundle = {
    format: bundleFormat,
    name,
    version,
    checksum: '',
    ...(cutTo && { cutTo }),
    models,
    operations,
    sources: used,
  };
  return { ...bundle, checksum: checksumOf(bundle) };
}

function cutProblem(tuned: TunedProblem, modelIds: string[]): TunedProblem {
  const results = tuned.results.filter(({ model }) => modelIds.includes(model));
  const kept = [...tuned.variants.keys()].filter((index) =>
    results.some(({ slowdowns }) => typeof slowdowns[index] === 'number'),
  );
  const keptApis: string[] = kept.map((index) => tuned.variants[index]!.plan.api);
  return {
    ...tuned,
    workloads: Object.fromEntries(Object.entries(tuned.workloads).filter(([api]) => keptApis.includes(api))),
    results: results.map((result) => ({
      ...result,
      winner: kept.indexOf(result.winner),
      slowdowns: kept.map((index) => result.slowdowns[index]!),
    })),
    variants: kept.map((index) => tuned.variants[index]!),
  };
}

export function cutBundle(bundle: Bundle, modelIds: string[], cutTo: string[]): Bundle {
  if (bundle.models.every(({ id }) => modelIds.includes(id))) return bundle;
  const operations = bundle.operations.map((operation) => ({
    ...operation,
    problems: operation.problems
      .map((tuned) => cutProblem(tuned, modelIds))
      .filter(({ results }) => results.length > 0),
  }));
  return seal({
    ...bundle,
    cutTo,
    models: bundle.models.filter(({ id }) => modelIds.includes(id)),
    operations: operations.filter(({ problems }) => problems.length > 0),
  });
}
