import { Checkbox, NativeSelect } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { useEffect } from 'react';
import { client, type Sweep } from '../../api/client.ts';
import { formatValues, modelLabel } from '../../text/format.ts';
import { Card, Loaded } from '../../ui/layout.tsx';
import { changeUrl, useUrl } from '../../ui/url-state.ts';
import { changeFilters, freshView, readAxis, requestOf, type View, writeAxis, writeFilter } from '../view.ts';
import { type Axes, freeParameters, useAxes, writeAxes } from './axes.ts';
import { AxisSelect, FilterChips, PinSelect } from './controls.tsx';
import { HeatmapPanel, type Picked } from './panel.tsx';

/** More device models than this are shown side by side only on request. */
const mostPanels = 4;

/** A column or row keeps its other axis, and opens it into its factors where it is a product. */
function axesAfter({ part }: Picked, { x, y }: Axes) {
  if (part === 'cell') return { x: null, y: null };
  const kept = part === 'column' ? y : x;
  if (kept.length > 1) return { x: kept[0]!, y: kept[1]! };
  return part === 'column' ? { x: null, y: writeAxis(y) } : { x: writeAxis(x), y: null };
}

/** The other axis stays as it is shown, even where it was chosen for the user. */
function setAxis(shown: Axes | undefined, side: keyof Axes, names: string[]): void {
  changeUrl({ ...(shown && writeAxes(shown)), [side]: writeAxis(names) });
}

/** Pins what was picked. Where that leaves a single config, it opens the trial. */
async function drill({ view, axes, pick }: { view: View; axes: Axes; pick: Picked }): Promise<void> {
  const filters = [
    ...new Map([...view.filters, ...pick.filters].map((each) => [writeFilter(each), each])).values(),
  ];
  const search = view.search.id;
  if (freeParameters(view, filters).length > 0)
    return changeFilters(filters, { search, ...axesAfter(pick, axes) });
  const { trials } = await client.analysis.trials.query({ ...requestOf(view), filters, limit: 1 });
  if (trials[0]) changeUrl({ trial: trials[0].id });
}

/** The same family and problem on each device model. */
function viewsAcrossModels(sweep: Sweep, view: View): View[] {
  return sweep.searches.flatMap((search) => {
    const space = search.spaces.find(({ family }) => family === view.space.family);
    return space && formatValues(search.problem) === formatValues(view.search.problem)
      ? [{ ...view, search, space }]
      : [];
  });
}

interface Props {
  sweep: Sweep;
  view: View;
  isShown: boolean;
  onShown(): void;
}

export function HeatmapCard({ sweep, view, isShown, onShown }: Props) {
  const url = useUrl();
  const [x, y] = [url.text('x'), url.text('y')].map((text) => (text === null ? undefined : readAxis(text)));
  const { axes, isSettled, error } = useAxes(view, { x, y });
  const { mutate: pick } = useMutation({ mutationFn: drill });
  const { family, parameters } = view.space;
  const hasFamilies = view.search.spaces.length > 1;

  // Axes that were chosen for the user go into the URL too, so that they stay put and a link keeps them.
  // That renders the page again, which the first heatmap must not wait for.
  const needsNoting = isShown && axes && isSettled && !(x && y);
  useEffect(() => {
    if (needsNoting) changeUrl({ ...writeAxes(axes), family: hasFamilies ? family : null }, 'replace');
  });

  const across = viewsAcrossModels(sweep, view);
  const sideBySide = (url.text('models') ?? (across.length <= mostPanels ? 'all' : 'one')) === 'all';
  const models = sweep.searches.map(({ model }) => model);
  const controls = (
    <div className="controls">
      {hasFamilies && (
        <NativeSelect
          label="Family"
          value={family}
          data={view.search.spaces.map((space) => space.family)}
          onChange={({ target }) => changeUrl({ ...freshView, family: target.value })}
        />
      )}
      <AxisSelect
        label="Across"
        names={axes?.x ?? []}
        parameters={parameters}
        onChange={(names) => setAxis(axes, 'x', names)}
      />
      <AxisSelect
        label="Down"
        names={axes?.y ?? []}
        parameters={parameters}
        onChange={(names) => setAxis(axes, 'y', names)}
      />
      <PinSelect view={view} axes={axes ?? { x: [], y: [] }} />
      {across.length > 1 && (
        <Checkbox
          mb={6}
          label="Side by side"
          checked={sideBySide}
          onChange={() => changeUrl({ models: sideBySide ? 'one' : 'all' })}
        />
      )}
    </div>
  );
  return (
    <Card
      actions={controls}
      title="Heatmap"
      hint="Each cell is the best over the other parameters. Click a cell, or a column’s or row’s label, to open it."
    >
      <FilterChips filters={view.filters} />
      <Loaded query={{ data: axes, error }} height={474}>
        {(shown) => (
          <div className="columns">
            {(sideBySide ? across : [view]).map((each) => (
              <HeatmapPanel
                key={each.search.id}
                title={modelLabel(each.search.model, models)}
                view={each}
                axes={shown}
                onShown={onShown}
                onPick={(picked) => pick({ view: each, axes: shown, pick: picked })}
              />
            ))}
          </div>
        )}
      </Loaded>
    </Card>
  );
}
