// Numbers for people, the same in every locale.

export const formatCount = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',')

export const plural = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`

const short = (amount: number): string =>
  amount >= 100 ? formatCount(Math.round(amount)) : String(Number(amount.toPrecision(2)))

/** Such as `250ms`, `1.5s`, `2m 05s` or `3h 20m`. */
export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${short(ms)}ms`
  const seconds = Math.round(ms / 1000)
  if (seconds < 60) return `${short(ms / 1000)}s`
  const [amount, large, small] = seconds < 3600 ? [seconds, 'm', 's'] : [Math.round(seconds / 60), 'h', 'm']
  return `${formatCount(Math.floor(amount / 60))}${large} ${String(amount % 60).padStart(2, '0')}${small}`
}

/** In the smallest unit of time that holds at least one. */
export function formatRate(perSecond: number): string {
  if (perSecond >= 1) return `${short(perSecond)}/s`
  return perSecond * 60 >= 1 ? `${short(perSecond * 60)}/min` : `${short(perSecond * 3600)}/h`
}
