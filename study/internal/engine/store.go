package engine

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	storeDir     = ".store"
	logExtension = ".runs"
)

// entry is one line of a log, after its checksum.
type entry struct {
	Format int    `json:"format"`
	ID     string `json:"id"`
	Time   int64  `json:"time"` // Unix nanoseconds; of two entries for a run, the later counts
	Record
}

// identify is a run's identity: the study, the code, the parameters, the contents
// of its input files and the seed.
func (m *Manifest) identify(params []string, seed int) string {
	text := []byte(m.Study + "\x00" + m.Code)
	for i, value := range params {
		if value == "" {
			continue // so that a new axis, left empty, loses no stored run
		}
		text = append(text, "\x00"+m.Schema.Params[i]+"="+strconv.Quote(value)+m.Grid.Inputs[value]...)
	}
	sum := sha256.Sum256(strconv.AppendInt(append(text, 0), int64(seed), 10))
	return hex.EncodeToString(sum[:16])
}

// store keeps each run as soon as it finishes. Every process appends to a log of
// its own, so none needs a lock, on a shared file system either.
type store struct {
	dir    string
	mu     sync.Mutex
	log    *os.File
	synced time.Time
}

func openStore(out string) *store { return &store{dir: filepath.Join(out, storeDir)} }

func (s *store) create() error {
	if err := os.MkdirAll(s.dir, 0o777); err != nil {
		return err
	}
	ignore := filepath.Join(s.dir, ".gitignore")
	if info, err := os.Stat(ignore); err == nil && info.Size() > 0 {
		return nil
	}
	return os.WriteFile(ignore, []byte("*\n"), 0o666)
}

func (s *store) add(id string, record *Record) error {
	body, err := json.Marshal(entry{formatVersion, id, time.Now().UnixNano(), *record})
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.log == nil {
		if err := s.create(); err != nil {
			return err
		}
		s.log, err = os.Create(filepath.Join(s.dir, strings.ToLower(rand.Text())+logExtension))
		if err != nil {
			return err
		}
	}
	if _, err := fmt.Fprintf(s.log, "%08x %s\n", crc32.ChecksumIEEE(body), body); err != nil {
		// Half a line may be on the disk; nothing more may follow it in this log.
		s.log.Close()
		s.log = nil
		return err
	}
	if time.Since(s.synced) > time.Second {
		s.synced = time.Now()
		return s.log.Sync()
	}
	return nil
}

func (s *store) close() error {
	if s.log == nil {
		return nil
	}
	defer func() { s.log = nil }()
	return errors.Join(s.log.Sync(), s.log.Close())
}

// load returns the stored record of each job, or nil, and the logs that have a damaged line.
func (s *store) load(m *Manifest, jobs []job) (records []*Record, damaged []string, err error) {
	records = make([]*Record, len(jobs))
	logs, err := os.ReadDir(s.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return records, nil, nil
	} else if err != nil {
		return nil, nil, err
	}
	places := make(map[string]int, len(jobs))
	times := make([]int64, len(jobs))
	for i, j := range jobs {
		places[m.identify(j.params, j.seed)] = i
	}
	for _, log := range logs {
		if filepath.Ext(log.Name()) != logExtension {
			continue
		}
		path := filepath.Join(s.dir, log.Name())
		whole, err := readLog(path, func(e *entry) {
			if i, wanted := places[e.ID]; wanted && e.Time > times[i] {
				e.Params = jobs[i].params // shared by a cell's seeds
				e.Record.stored = e.Time
				records[i], times[i] = &e.Record, e.Time
			}
		})
		if err != nil {
			return nil, nil, err
		}
		if !whole {
			damaged = append(damaged, path)
		}
	}
	return records, damaged, nil
}

func readLog(path string, visit func(*entry)) (whole bool, err error) {
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer file.Close()
	reader := bufio.NewReaderSize(file, 1<<16)
	for whole, lines := true, 0; ; lines++ {
		line, err := reader.ReadBytes('\n')
		if err != nil && err != io.EOF {
			return false, err
		}
		if len(line) == 0 {
			return whole && lines > 0, nil
		}
		checksum, body, _ := bytes.Cut(bytes.TrimRight(line, "\r\n"), []byte(" "))
		e := new(entry)
		if want, err := strconv.ParseUint(string(checksum), 16, 32); err != nil ||
			uint32(want) != crc32.ChecksumIEEE(body) {
			whole = false
		} else if err := json.Unmarshal(body, e); e.Format > formatVersion {
			return false, newerFormat(path, e.Format)
		} else if err != nil {
			whole = false
		} else {
			visit(e)
		}
	}
}
