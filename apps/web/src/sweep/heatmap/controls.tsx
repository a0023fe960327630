import { Button, Group, NativeSelect } from '@mantine/core';
import type { Parameter } from '@tunefarm/plan';
import { X } from 'lucide-react';
import { axisLabel, changeFilters, filterLabel, readFilter, type View, writeFilter } from '../view.ts';
import { type Axes, freeParameters } from './axes.ts';

const isNumeric = ({ values }: Parameter) => values.every((value) => typeof value === 'number');

interface AxisProps {
  label: string;
  names: string[];
  parameters: Parameter[];
  onChange(names: string[]): void;
}

export function AxisSelect({ label, names: [first = '', second = ''], parameters, onChange }: AxisProps) {
  const shown = parameters.filter(
    ({ name, values }) => values.length > 1 || name === first || name === second,
  );
  const numeric = shown.filter(isNumeric).map(({ name }) => name);
  const factors = numeric.includes(first) ? numeric.filter((name) => name !== first) : [];
  return (
    <Group gap={4} align="flex-end" wrap="nowrap">
      <NativeSelect
        label={label}
        value={first}
        data={[{ value: '', label: 'nothing' }, ...shown.map(({ name }) => name)]}
        onChange={({ target: { value } }) => {
          const keepsFactor = numeric.includes(value) && value !== second;
          onChange([value, keepsFactor ? second : ''].filter(Boolean));
        }}
      />
      <NativeSelect
        aria-label={`${label}, times`}
        value={second}
        disabled={factors.length === 0}
        data={[{ value: '', label: '× 1' }, ...factors.map((name) => ({ value: name, label: `× ${name}` }))]}
        onChange={({ target: { value } }) => onChange([first, value].filter(Boolean))}
      />
    </Group>
  );
}

function productValues({ space }: View, names: string[]): number[] {
  const [left = [], right = []] = names.map(
    (name) => space.parameters.find((each) => each.name === name)?.values,
  );
  const products = left.flatMap((a) => right.map((b) => Number((Number(a) * Number(b)).toPrecision(15))));
  return [...new Set(products)].sort((a, b) => a - b);
}

/** Offers each value of each free parameter, and of the products that are on the axes. */
export function PinSelect({ view, axes }: { view: View; axes: Axes }) {
  const products = [axes.x, axes.y].filter((names) => names.length > 1);
  const choices = [
    ...products.map((names) => ({ names, values: productValues(view, names) })),
    ...freeParameters(view, view.filters).map(({ name, values }) => ({ names: [name], values })),
  ];
  return (
    <NativeSelect
      label="Filter"
      w={150}
      value=""
      disabled={choices.length === 0}
      onChange={({ target }) => changeFilters([...view.filters, readFilter(target.value)])}
    >
      <option value="">Pin a value…</option>
      {choices.map(({ names, values }) => (
        <optgroup key={axisLabel(names)} label={axisLabel(names)}>
          {values.slice(0, 500).map((each) => {
            const filter = { names, value: String(each) };
            return (
              <option key={filter.value} value={writeFilter(filter)}>
                {filterLabel(filter)}
              </option>
            );
          })}
        </optgroup>
      ))}
    </NativeSelect>
  );
}

export function FilterChips({ filters }: Pick<View, 'filters'>) {
  if (filters.length === 0) return null;
  return (
    <Group gap={6}>
      <span className="muted small">Charts and trials are limited to</span>
      {filters.map((filter) => (
        <Button
          key={writeFilter(filter)}
          variant="default"
          size="compact-xs"
          radius="xl"
          rightSection={<X size={12} />}
          aria-label={`Remove the filter ${filterLabel(filter)}`}
          onClick={() => changeFilters(filters.filter((other) => other !== filter))}
        >
          {filterLabel(filter)}
        </Button>
      ))}
      <Button
        variant="subtle"
        color="gray"
        size="compact-xs"
        onClick={() => changeFilters([], { x: null, y: null })}
      >
        Reset
      </Button>
    </Group>
  );
}
