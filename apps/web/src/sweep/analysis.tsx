import { Failures, Families, Sources } from './breakdowns.tsx';
import { BestSoFarFigure } from './charts/best-so-far.tsx';
import { FunnelFigure } from './charts/funnel.tsx';
import { HistogramFigure } from './charts/histogram.tsx';
import { ImportanceFigure } from './charts/importance.tsx';
import { ParallelFigure } from './charts/parallel.tsx';
import { PredictionsFigure } from './charts/predictions.tsx';
import { TradeOffFigures } from './charts/trade-offs.tsx';
import { Finalists } from './finalists.tsx';
import { TrialTable } from './trials/table.tsx';
import type { View } from './view.ts';

/** All of a sweep's page that lies below its heatmap. */
export function Analysis({ view }: { view: View }) {
  return (
    <>
      <div className="columns">
        <BestSoFarFigure view={view} />
        <HistogramFigure view={view} />
        <ImportanceFigure view={view} />
        <FunnelFigure space={view.space} imported={view.search.imported} />
        <TradeOffFigures view={view} />
        <PredictionsFigure view={view} />
      </div>
      <ParallelFigure view={view} />
      {!view.search.imported && <Finalists search={view.search} />}
      <div className="columns">
        <Families view={view} />
        <Failures view={view} />
      </div>
      <Sources view={view} />
      <TrialTable view={view} />
    </>
  );
}
