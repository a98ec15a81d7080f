// Runs a workload's contenders against each other, and lays out the figures.
import { OURS, YARDSTICKS } from './contenders.mjs'
import { inLastingProcesses } from './sampling.mjs'
import { fixed } from './tables.mjs'
import { workloads } from './workloads.mjs'

const module = import.meta.resolve('./workloads.mjs')

export async function runContest(name, { builds, sampling, wantsContender }) {
  const { contenders, unit, goals, mostSamples } = workloads[name]
  const others = Object.keys(contenders).filter((contender) => contender !== OURS && wantsContender(contender))
  const entrants = [
    ...builds.map((build) => ({ ...build, module, args: [name, OURS] })),
    ...others.map((contender) => ({ name: contender, module, args: [name, contender] }))
  ]
  const figures = await inLastingProcesses(entrants, mostSamples ? { samples: mostSamples, warmUps: 1 } : sampling)
  const [best] = others.filter((other) => !YARDSTICKS.includes(other)).sort((a, b) => figures[a] - figures[b])
  return { name, unit, goals, figures, best }
}

/** Every contender, with our goals. For the console. */
export function inDetail({ name, unit, goals, figures }) {
  const rows = Object.entries(figures)
    .sort(([, a], [, b]) => a - b)
    .map(([contender, figure]) => {
      const ratio = figures[OURS] / figure
      const goal = goals[contender] ?? Infinity
      const verdict = goal === Infinity ? '' : `${goal}: ${ratio <= goal ? 'met' : 'MISSED'}`
      return [contender, fixed(figure), contender === OURS ? '' : fixed(ratio, 2), verdict]
    })
  return [[name, `${unit} a job`, 'Ours over it', 'Goal'], ...rows]
}

/** One row for each contest. For the manual, whose charts have the other contenders. */
export const summary = (contests) => [
  ['Workload', 'Ours', 'Best peer'],
  ...contests.map(({ name, figures, best }) => [
    name,
    fixed(figures[OURS]),
    best === undefined ? '' : `${fixed(figures[best])} ${best}`
  ])
]
