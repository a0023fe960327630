import type { Sensors } from '@tunefarm/plan';
import type { Device } from '../api/client.ts';
import { formatCount } from '../text/format.ts';

const lowBatteryPercent = 20;

export function describeSensors({ temperatureC, batteryPercent, charging, clockMHz }: Sensors): string {
  const readings = [
    temperatureC !== undefined && `${Math.round(temperatureC)}\u00a0°C`,
    batteryPercent !== undefined &&
      `battery\u00a0${Math.round(batteryPercent)}%${charging ? ' and charging' : ''}`,
    clockMHz !== undefined && `${formatCount(clockMHz)}\u00a0MHz`,
  ];
  return readings.filter(Boolean).join(', ');
}

/** Why somebody should look at the device; null when all is well. */
export function concernOf({ status, reason, sensors }: Device): string | null {
  if (status === 'offline' || status === 'waiting' || status === 'paused') return reason;
  const isDraining = (sensors.batteryPercent ?? 100) < lowBatteryPercent && !sensors.charging;
  return isDraining ? 'Its battery is low, and not charging.' : null;
}
