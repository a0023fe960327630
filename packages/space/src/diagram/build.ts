import type { Parameter, Value } from '@tunefarm/plan';
import { type Allowance, OutOfSteps, spend } from '../limits.ts';
import type { Layer } from '../types.ts';
import { bindingOrders, type Group } from './groups.ts';
import { type Stage, stagesOf } from './stages.ts';
import { type Held, StateTable } from './states.ts';
import type { Check, Terms } from './terms.ts';

export interface Context {
  parameters: readonly Parameter[];
  terms: Terms;
}

/** A group's valid configs. */
export interface Diagram {
  layers: Layer[];
  size: number;
  /** The checks in the order in which they were tested, each with the group's configs that it removed. */
  removed: { check: Check; count: number }[];
}

// Memory is charged as steps too, so that one limit bounds both.
const stepsPerEdge = 8;
const stepsPerStateValue = 8;
const stepsPerAttempt = 10_000_000;

/**
 * Tries each order of binding with a small allowance, then gives all the rest to the one that came
 * nearest to its end. Throws OutOfSteps when that fails too.
 */
export function buildDiagram(group: Group, context: Context, allowance: Allowance): Diagram {
  const widths = context.parameters.map(({ values }) => values.length);
  const outlooks = new Map<string, { order: number[]; configsLeft: number }>();
  for (const order of bindingOrders(group, widths)) {
    if (outlooks.has(order.join())) continue;
    const granted = Math.min(stepsPerAttempt, allowance.steps);
    const attempt = { steps: granted, configsLeft: Number.POSITIVE_INFINITY };
    try {
      return buildInOrder(group, order, context, attempt);
    } catch (error) {
      if (!(error instanceof OutOfSteps)) throw error;
      outlooks.set(order.join(), { order, configsLeft: attempt.configsLeft });
    } finally {
      allowance.steps -= granted - Math.max(0, attempt.steps);
    }
  }
  const best = [...outlooks.values()].reduce((a, b) => (b.configsLeft < a.configsLeft ? b : a));
  return buildInOrder(group, best.order, context, allowance);
}

/** Binds one parameter after another. Partial configs that leave the same state share a node. */
function buildInOrder(
  group: Group,
  order: readonly number[],
  { parameters, terms }: Context,
  attempt: Allowance & { configsLeft?: number },
): Diagram {
  const layers: Layer[] = [];
  const removed: Diagram['removed'] = [];
  let frontier: Frontier = { states: new StateTable(0), paths: [1] };
  frontier.states.nodeOf([]);
  for (const [level, stage] of stagesOf(group.checks, order, terms, attempt).entries()) {
    const parameter = order[level];
    const values = parameter === undefined ? [0] : parameters[parameter]!.values;
    const later = order.slice(level + 1).reduce((count, next) => count * parameters[next]!.values.length, 1);
    attempt.configsLeft = frontier.states.size * values.length * later;

    const reaching = frontier.paths.reduce((sum, paths) => sum + paths, 0);
    let candidates = values.map((_, index) => index);
    spend(attempt, values.length * stage.steps);
    for (const { check, passes } of stage.ownTests) {
      const before = candidates.length;
      candidates = candidates.filter((index) => {
        stage.cells.value = values[index]!;
        return passes();
      });
      removed.push({ check, count: (before - candidates.length) * reaching * later });
    }

    spend(attempt, frontier.states.size * candidates.length * stage.steps);
    const { next, failed, ...edges } = expand(frontier, stage, values, candidates, attempt);
    for (const [index, { check }] of stage.tests.entries())
      removed.push({ check, count: failed[index]! * later });
    if (parameter !== undefined)
      layers.push({ parameter, ...edges, counts: new Float64Array(frontier.states.size) });
    frontier = next;
  }
  countCompletions(layers);
  return { layers, size: layers[0]?.counts[0] ?? frontier.states.size, removed };
}

interface Frontier {
  states: StateTable;
  /** For each node, the partial configs that lead to it. */
  paths: number[];
}

function expand(
  frontier: Frontier,
  stage: Stage,
  values: readonly Value[],
  candidates: number[],
  allowance: Allowance,
) {
  const { states } = frontier;
  const { cells, tests, carried } = stage;
  const next: Frontier = { states: new StateTable(carried.length), paths: [] };
  const failed = new Float64Array(tests.length);
  const firstEdges = new Int32Array(states.size + 1);
  const choices: number[] = [];
  const targets: number[] = [];
  const row: Held[] = carried.map(() => false);
  cells.rows = states.rows;

  function follow(choice: number, paths: number): void {
    cells.value = values[choice]!;
    for (let test = 0; test < tests.length; test++) {
      if (tests[test]!.passes()) continue;
      failed[test]! += paths;
      return;
    }
    for (let column = 0; column < carried.length; column++) row[column] = carried[column]!();
    const target = next.states.nodeOf(row);
    if (target < next.paths.length) {
      next.paths[target]! += paths;
    } else {
      next.paths.push(paths);
      spend(allowance, (carried.length + 3) * stepsPerStateValue);
    }
    choices.push(choice);
    targets.push(target);
  }

  for (let node = 0; node < states.size; node++) {
    cells.offset = node * states.width;
    for (let at = 0; at < candidates.length; at++) follow(candidates[at]!, frontier.paths[node]!);
    firstEdges[node + 1] = choices.length;
    spend(allowance, (choices.length - firstEdges[node]!) * stepsPerEdge);
  }
  cells.rows = [];
  return { next, failed, firstEdges, choices: new Int32Array(choices), targets: new Int32Array(targets) };
}

export function countCompletions(layers: readonly Layer[]): void {
  let below: Float64Array = Float64Array.of(1);
  for (const { firstEdges, targets, counts } of layers.toReversed()) {
    for (let node = 0, edge = 0; node < counts.length; node++) {
      let count = 0;
      for (const end = firstEdges[node + 1]!; edge < end; edge++) count += below[targets[edge]!]!;
      counts[node] = count;
    }
    below = counts;
  }
}
