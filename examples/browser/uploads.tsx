import * as S from 'fp-ts-scheduler'
import { QueueProvider, useQueue, useQueueStats } from 'fp-ts-scheduler/react'
import { StrictMode, useRef, useState, type ChangeEvent } from 'react'
import { createRoot } from 'react-dom/client'
import { send, UploadRow, Uploads, type Upload } from './upload-row'

const queue = S.unsafeMakeQueue({ concurrency: 2 })
let lastId = 0

const SAMPLE_KILOBYTES = {
  'notes.txt': 120,
  'flaky-scan.pdf': 300,
  'holiday.mp4': 2400,
  'beach.jpg': 900,
  'harbour.jpg': 700,
  'slides.pdf': 500
}

const samples = (): File[] =>
  Object.entries(SAMPLE_KILOBYTES).map(([name, kilobytes]) => new File([new Uint8Array(kilobytes * 1000)], name))

function Toolbar({ onAdd }: { readonly onAdd: (files: File[]) => void }) {
  const { waiting, running, paused } = useQueueStats(queue)
  const picker = useRef<HTMLInputElement>(null)
  const addChosen = ({ target }: ChangeEvent<HTMLInputElement>) => {
    onAdd([...(target.files ?? [])])
    // Or choosing the same file again would be no change.
    target.value = ''
  }
  return (
    <section className="card buttons">
      <input ref={picker} type="file" multiple hidden onChange={addChosen} />
      <button className="primary" onClick={() => picker.current?.click()}>
        Choose files
      </button>
      <button onClick={() => onAdd(samples())}>Add samples</button>
      <button onClick={paused ? queue.resume : queue.pause}>{paused ? 'Resume' : 'Pause'}</button>
      <output aria-live="off">
        {running} uploading, {waiting} waiting
      </output>
    </section>
  )
}

function App() {
  const { add } = useQueue(Uploads)
  const [uploads, setUploads] = useState<ReadonlyArray<Upload>>([])
  // An upload is a write, so it starts with the user's action. An effect would send it again at each mount.
  const addFiles = (files: File[]) => {
    const chosen = files.map((file) => ({ id: ++lastId, file }))
    setUploads([...uploads, ...chosen])
    for (const upload of chosen) void add(upload)()
  }
  return (
    <>
      <h1>Uploads</h1>
      <p>
        Two files at a time go to a slow local server, which keeps nothing and prints each abort. See also{' '}
        <a href="/">requests in batches</a>.
      </p>
      <Toolbar onAdd={addFiles} />
      <ul className="card" data-empty="Add some files to begin.">
        {uploads.map((upload) => (
          <UploadRow key={upload.id} upload={upload} add={add} />
        ))}
      </ul>
    </>
  )
}

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <QueueProvider context={Uploads} queue={queue} resolver={send} requestId={({ id }) => id}>
      <App />
    </QueueProvider>
  </StrictMode>
)
