// Each task forks the next, so a group that remembered its finished tasks would run out of memory.
import * as TE from 'fp-ts/lib/TaskEither.js'
import * as S from 'fp-ts-scheduler'

let ran = 0
const result = await S.withTaskGroup({ concurrency: 8, perGroup: { concurrency: 2 } })((tasks) => {
  const link = TE.fromIO(() => {
    if (++ran < 1_000_000) tasks.fork(link, { group: ran })()
  })
  return TE.asUnit(TE.fromIO(tasks.fork(link)))
})()
console.log(JSON.stringify({ ...result, ran }))
