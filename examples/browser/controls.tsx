import type { Queue } from 'fp-ts-scheduler'
import { useQueue, useQueueStats, useQueueStore } from 'fp-ts-scheduler/react'
import { Jobs } from './backend'

interface SliderProps {
  readonly label: string
  readonly value: number
  readonly onChange: (value: number) => void
}

export const Slider = ({ label, value, onChange }: SliderProps) => (
  <label className="slider">
    {label} <b>{value}</b>
    <input type="range" min={1} max={10} value={value} onChange={(event) => onChange(event.target.valueAsNumber)} />
  </label>
)

interface ButtonsProps {
  readonly queue: Queue
  readonly onAdd: (count: number) => void
  readonly onClear: () => void
}

export function Buttons({ queue, onAdd, onClear }: ButtonsProps) {
  const { paused } = useQueueStats(queue)
  const { clear } = useQueue(Jobs)
  const clearAll = () => {
    clear()
    onClear()
  }
  return (
    <div className="buttons">
      <button className="primary" onClick={() => onAdd(20)}>
        Add 20 jobs
      </button>
      <button onClick={() => onAdd(1)}>Add one</button>
      <button onClick={paused ? queue.resume : queue.pause}>{paused ? 'Resume' : 'Pause'}</button>
      <button onClick={clearAll}>Clear</button>
    </div>
  )
}

export function Counts({ queue }: { readonly queue: Queue }) {
  const { waiting, running, succeeded, cancelled } = useQueueStats(queue)
  const counts = {
    'Batches waiting': waiting,
    'Batches running': running,
    'Batches resolved': succeeded,
    'Batches cancelled': cancelled,
    'Results stored': useQueueStore(Jobs).size
  }
  return (
    <div className="counts">
      {Object.entries(counts).map(([name, count]) => (
        <label key={name} className="card">
          <output aria-live="off">{count}</output> {name}
        </label>
      ))}
    </div>
  )
}
