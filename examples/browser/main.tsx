import { makeBy } from 'fp-ts/ReadonlyArray'
import * as S from 'fp-ts-scheduler'
import { QueueProvider } from 'fp-ts-scheduler/react'
import { StrictMode, useEffect, useRef, useState } from 'react'
import { createRoot } from 'react-dom/client'
import { callBackend, Jobs, type Batch } from './backend'
import { Buttons, Counts, Slider } from './controls'
import { BatchRow, Job } from './work'

const queue = S.unsafeMakeQueue()
const BATCHES_SHOWN = 10

function App() {
  const [concurrency, setConcurrency] = useState(2)
  const [perSecond, setPerSecond] = useState(4)
  const [maxSize, setMaxSize] = useState(4)
  const [jobs, setJobs] = useState<ReadonlyArray<number>>([])
  const [batches, setBatches] = useState<ReadonlyArray<Batch>>([])
  const nextId = useRef(1)

  useEffect(() => {
    queue.configure({ concurrency, rate: { limit: perSecond, per: '1s' } })()
  }, [concurrency, perSecond])

  const addJobs = (count: number) => setJobs([...jobs, ...makeBy(count, () => nextId.current++)])
  const showBatch = (batch: Batch) =>
    setBatches((shown) =>
      [batch, ...shown.filter(({ number }) => number !== batch.number)]
        .sort((a, b) => b.number - a.number)
        .filter(({ state }, index) => index < BATCHES_SHOWN || state === 'running')
    )

  return (
    <QueueProvider
      context={Jobs}
      queue={queue}
      resolver={(ids) => callBackend(ids, showBatch)}
      batch={{ maxSize, maxWait: '200ms', resultId: (answer) => answer.id }}
    >
      <h1>A queue at work</h1>
      <p>
        Each tile asks for its own result. The provider gathers the requests, and the queue paces the batches. See also{' '}
        <a href="/uploads.html">an upload list</a>.
      </p>
      <section className="card controls">
        <Buttons queue={queue} onAdd={addJobs} onClear={() => setJobs([])} />
        <Slider label="Concurrency" value={concurrency} onChange={setConcurrency} />
        <Slider label="Batches a second" value={perSecond} onChange={setPerSecond} />
        <Slider label="Batch size" value={maxSize} onChange={setMaxSize} />
      </section>
      <Counts queue={queue} />
      <div className="work">
        <section className="card">
          <h2>Jobs</h2>
          <ul className="jobs" data-empty="Add some jobs to begin.">
            {jobs.map((id) => (
              <Job
                key={id}
                id={id}
                runningIn={batches.find(({ state, ids }) => state === 'running' && ids.includes(id))}
                onRemove={() => setJobs(jobs.filter((other) => other !== id))}
              />
            ))}
          </ul>
        </section>
        <section className="card">
          <h2>Latest batches</h2>
          <ul data-empty="None yet.">
            {batches.map((batch) => (
              <BatchRow key={batch.number} {...batch} />
            ))}
          </ul>
        </section>
      </div>
    </QueueProvider>
  )
}

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <App />
  </StrictMode>
)
