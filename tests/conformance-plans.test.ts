// The part of the conformance suite that needs no device.
import { operations, parseProblem } from '@tunefarm/kernels';
import {
  deviceScope,
  formatValues,
  genericDevice,
  launchesOf,
  planSchema,
  workspaceBytes,
} from '@tunefarm/plan';
import { hashJson } from '@tunefarm/plan/hash';
import { evaluate, neighbours, parseExpression } from '@tunefarm/space';
import { describe, expect, test } from 'vitest';
import { cases } from './conformance/cases.ts';
import { acceptedBy, createPicker, inTurn, presetsOf, seed } from './conformance/checks.ts';
import { devicesFor, phones, smallPhone, wideCpu } from './conformance/devices.ts';
import { admits, keepsSpace, spaceOf } from './support/spaces.ts';

describe.each(operations)('$name', (operation) => {
  const { shapes, extremeShapes } = cases[operation.name];

  test.each(phones)('keeps a space on $name', (phone) => {
    const presets = Object.keys(operation.presets);
    const problems = ['', ...presets.slice(0, 1), ...presets.slice(-1)];
    expect(problems.filter((shape) => !keepsSpace(operation, parseProblem(operation, shape), phone))).toEqual(
      [],
    );
  });

  describe.each(operation.families)('$name', (family) => {
    const accepted = (list) => acceptedBy(operation, family, list);

    test.each(accepted(['', ...shapes, ...extremeShapes]))('has a valid default for "%s"', (shape) => {
      const problem = parseProblem(operation, shape);
      for (const device of [genericDevice, smallPhone, wideCpu]) {
        expect(admits(family, problem, family.defaultConfig(problem), device), device.name).toBe(true);
      }
    });

    test('has presets that are valid on the kind of device that they are for', () => {
      const problems = accepted(['', ...Object.keys(operation.presets), ...shapes]).map((shape) =>
        parseProblem(operation, shape),
      );
      const isValid = (name, problem) => {
        const config = new Map(presetsOf(family, problem)).get(name);
        return config && devicesFor(name).some((device) => admits(family, problem, config, device));
      };
      const names = presetsOf(family, problems[0]).map(([name]) => name);
      expect(names.filter((name) => !problems.some((problem) => isValid(name, problem)))).toEqual([]);
    });

    test.each(inTurn(accepted(extremeShapes), operation.families.indexOf(family), 2))(
      'has plans that differ, fit a phone and are as estimated for %s',
      (shape) => {
        const problem = parseProblem(operation, shape);
        const space = spaceOf(family, problem, smallPhone);
        const point = space.pointOf(createPicker(seed)(space));
        const configs = [point, ...neighbours(space, point)].map((at) => space.configOf(at));
        const plans = configs.map((config) => planSchema.parse(family.plan(problem, config)));
        expect(new Set(plans.map(hashJson)).size).toBe(plans.length);

        const launches = plans.flatMap(launchesOf);
        const fits = ({ global, local = [] }) =>
          local.reduce((a, b) => a * b, 1) <= smallPhone.maxWorkGroupSize &&
          local.every((size, axis) => global[axis] % size === 0);
        expect(launches.filter((launch) => !fits(launch))).toEqual([]);

        // A limit prunes by the estimate, so one that is too high would lose configs, and one far too low, trials.
        const estimate = parseExpression(family.estimates?.(problem).workspace ?? '0');
        for (const [index, config] of configs.entries()) {
          const estimated = evaluate(estimate, { ...problem, ...deviceScope(smallPhone), ...config });
          const actual = workspaceBytes(plans[index]);
          expect(estimated, formatValues(config)).toBeLessThanOrEqual(actual);
          expect(estimated, formatValues(config)).toBeGreaterThanOrEqual(actual / 2 - 2 ** 16);
        }
      },
    );
  });
});
