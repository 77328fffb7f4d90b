package files

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// ReadBytes reads a file of at most limit bytes.
func ReadBytes(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	tooLarge := fmt.Errorf("%s is larger than the limit of %d MiB", path, limit>>20)
	if info, err := file.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, limit+1)) // a pipe has no size
	if int64(len(data)) > limit {
		return nil, tooLarge
	}
	return data, err
}

// ReadText is ReadBytes and Decode.
func ReadText(path string, limit int64) (string, error) {
	data, err := ReadBytes(path, limit)
	return Decode(data), err
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "")

// Decode gives UTF-8 with \n line ends. It knows UTF-16 and UTF-32 by their marks,
// and UTF-16 also by its zero bytes. Other text that is not UTF-8 is read as Windows-1252,
// which gets digits and ASCII names right in every Windows code page.
func Decode(data []byte) string {
	var source encoding.Encoding
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		source = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), len(data) > 1 && data[0] != 0 && data[1] == 0:
		source = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), len(data) > 1 && data[0] == 0 && data[1] != 0:
		source = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		source = charmap.Windows1252
		data = bytes.TrimPrefix(data, []byte("\ufeff"))
	}
	if source != nil {
		data, _ = source.NewDecoder().Bytes(data) // these replace what they cannot decode
	}
	return strings.TrimRight(lineEnds.Replace(string(data)), "\x1a")
}

// WithoutMark streams UTF-8 from text that may start with a byte-order mark.
func WithoutMark(r io.Reader) io.Reader {
	return transform.NewReader(r, unicode.BOMOverride(transform.Nop))
}
