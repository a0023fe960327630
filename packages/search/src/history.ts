import type { Point, Random, Space } from '@tunefarm/space';

export type Key = number | string;

export interface Result {
  point: Point;
  /** A failed trial has no time. */
  timeMs: number | null;
}

export interface Success extends Result {
  timeMs: number;
}

export function isSuccess(result: Result): result is Success {
  return result.timeMs !== null;
}

/** Gives equal points equal keys. Numbers are far quicker than text, while they stay exact. */
export function keyFunction(space: Pick<Space, 'parameters' | 'cartesian'>): (point: Point) => Key {
  if (space.cartesian > Number.MAX_SAFE_INTEGER) return (point) => point.join();
  const sizes = space.parameters.map((parameter) => parameter.values.length);
  return (point) => {
    let key = 0;
    for (let index = 0; index < sizes.length; index++) key = key * sizes[index]! + point[index]!;
    return key;
  };
}

/** What was asked of one space, and what came back. */
export class History {
  /** In order of arrival. */
  readonly results: Result[] = [];
  /** Fastest first. */
  readonly ranking: Success[] = [];
  readonly keyOf: (point: Point) => Key;
  private readonly waiting = new Map<Key, Point>();
  private readonly told = new Map<Key, Result>();
  private leftOver: Point[] | undefined;

  constructor(readonly space: Space) {
    this.keyOf = keyFunction(space);
  }

  get askedCount(): number {
    return this.waiting.size + this.told.size;
  }

  get isUsedUp(): boolean {
    return this.askedCount >= this.space.size;
  }

  /** The asks with no result yet, oldest first. */
  pending(): Point[] {
    return [...this.waiting.values()];
  }

  wasAsked(point: Point): boolean {
    const key = this.keyOf(point);
    return this.told.has(key) || this.waiting.has(key);
  }

  resultOf(point: Point): Result | undefined {
    return this.told.get(this.keyOf(point));
  }

  recordAsk(point: Point): void {
    if (!this.wasAsked(point)) this.waiting.set(this.keyOf(point), point);
  }

  /** The first result of a point stands, so reporting twice counts once. */
  recordResult(point: Point, timeMs: number | null): void {
    const key = this.keyOf(point);
    if (this.told.has(key)) return;
    const result = { point, timeMs: usableTime(timeMs) };
    this.waiting.delete(key);
    this.told.set(key, result);
    this.results.push(result);
    if (!isSuccess(result)) return;
    this.ranking.splice(this.countAsFastAs(result.timeMs), 0, result);
  }

  private countAsFastAs(timeMs: number): number {
    let [low, high] = [0, this.ranking.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.ranking[middle]!.timeMs <= timeMs) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** A point that was never asked, each as likely as any other. The space must not be used up. */
  sampleUnasked(random: Random): Point {
    while (this.askedCount < this.space.size / 2) {
      const point = this.space.sample(random);
      if (!this.wasAsked(point)) return point;
    }
    // Half of the space is in memory by now, so listing the rest costs no more than that.
    this.leftOver ??= Array.from({ length: this.space.size }, (_, rank) => this.space.pointAt(rank));
    for (;;) {
      const index = Math.floor(random() * this.leftOver.length);
      const point = this.leftOver[index]!;
      if (!this.wasAsked(point)) return point;
      this.leftOver[index] = this.leftOver.at(-1)!;
      this.leftOver.pop();
    }
  }
}

const shortestTimeMs = 1e-9;

/** A coarse timer can read zero, which must not divide anything. What is not a time counts as a failure. */
export function usableTime(timeMs: number | null): number | null {
  if (timeMs === null || !Number.isFinite(timeMs) || timeMs < 0) return null;
  return Math.max(timeMs, shortestTimeMs);
}
