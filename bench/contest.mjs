// One contender at one workload, in a process of its own: node --expose-gc contest.mjs <workload> <contender>
import { workloads } from './workloads.mjs'

const WARM_UPS = 2
const SAMPLES = 5

const [name, contender] = process.argv.slice(2)
const { contenders, work, concurrency, jobs, measure } = workloads[name]
const setUp = await contenders[contender]()
const samples = []
for (let run = 0; run < WARM_UPS + SAMPLES; run++) {
  samples.push(await measure(setUp(work, concurrency), jobs))
}
console.log(JSON.stringify(samples.slice(WARM_UPS)))
