import classes from './cursor.module.css';
import type { Box, Layout } from './layout.ts';

/** An outline round one cell, and its description on the side that has more room. */
export function Cursor({ box, layout, lines }: { box: Box; layout: Layout; lines: string[] }) {
  const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
  const across = x < layout.width / 2 ? { left: x } : { right: layout.width - x };
  const down =
    y < layout.height / 2 ? { top: box.y + box.height + 4 } : { bottom: layout.height - box.y + 4 };
  return (
    <>
      <div
        className={classes.outline}
        style={{ left: box.x, top: box.y, width: box.width, height: box.height }}
      />
      <div className={`chart-tip ${classes.tip}`} style={{ ...across, ...down }}>
        {lines.map((line) => (
          <div key={line}>{line}</div>
        ))}
      </div>
    </>
  );
}
