package proof

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"math"
	"math/big"
	"sync"

	"github.com/cockroachdb/errors"
	"github.com/klauspost/compress/zstd"
)

const (
	// magic and formatVersion make the first line of a file.
	magic, formatVersion = "kepler proof ", "1"
	// mostBlock limits a block of the file, before and after decompression.
	mostBlock = 64 << 20
	// mostDigits limits the bytes of a numerator, and of the common denominator of a point.
	mostDigits = 2048
)

// Header is the claim of a proof.
type Header struct {
	// Model is the [Fingerprint] of the model.
	Model [sha256.Size]byte
	// Bound is an objective that no point reaches. It is infinite for an infeasible model.
	Bound float64
	// Point, if not empty, meets the model exactly.
	Point []*big.Rat
}

// Name identifies a piece. That of the first piece is zero.
type Name [16]byte

// Child returns the name of the piece that the k-th Defer of this one asks for, counting from 0.
func (n Name) Child(k int) Name {
	sum := sha256.Sum256(binary.BigEndian.AppendUint32(n[:], uint32(k)))
	return Name(sum[:len(n)])
}

// Piece is a run of steps that closes one frame.
type Piece struct {
	Name Name
	// Steps holds them as [Step.Append] writes them.
	Steps []byte
	// Notes is whatever the writer needs to go on from here. The checker ignores it.
	Notes []byte
}

var (
	compressor = sync.OnceValues(func() (*zstd.Encoder, error) { return zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest)) })
	expander   = sync.OnceValues(func() (*zstd.Decoder, error) { return zstd.NewReader(nil, zstd.WithDecoderMaxMemory(mostBlock)) })
)

func appendBlock(b, content []byte) ([]byte, error) {
	encoder, err := compressor()
	if err != nil {
		return nil, errors.WithStack(err)
	}
	packed := encoder.EncodeAll(content, nil)
	if max(len(content), len(packed)) > mostBlock {
		return nil, errors.Newf("a block of the proof would exceed %d MB", mostBlock>>20)
	}
	return append(binary.BigEndian.AppendUint32(b, uint32(len(packed))), packed...), nil
}

// Encode returns the start of a file.
func (h *Header) Encode() ([]byte, error) {
	b := binary.AppendUvarint(appendNumber(h.Model[:len(h.Model):len(h.Model)], h.Bound), uint64(len(h.Point)))
	for _, x := range h.Point {
		b = appendBytes(appendBytes(append(b, byte(x.Sign()+1)), x.Num().Bytes()), x.Denom().Bytes())
	}
	return appendBlock([]byte(magic+formatVersion+"\n"), b)
}

// Encode returns the piece as it stands in a file.
func (p *Piece) Encode() ([]byte, error) {
	return appendBlock(nil, appendBytes(appendBytes(p.Name[:len(p.Name):len(p.Name)], p.Steps), p.Notes))
}

// Reader reads a proof, piece by piece.
type Reader struct {
	Header
	// Offset is the number of bytes up to the end of the last block that was read whole.
	Offset int64
	in     *bufio.Reader
}

// NewReader reads the header of a proof.
func NewReader(in io.Reader) (*Reader, error) {
	r := &Reader{in: bufio.NewReader(in)}
	line, err := r.in.ReadSlice('\n')
	version, ours := bytes.CutPrefix(line, []byte(magic))
	switch {
	case err != nil && !errors.IsAny(err, io.EOF, bufio.ErrBufferFull):
		return nil, errors.WithStack(err)
	case err != nil || !ours:
		return nil, errors.New("this is not a Kepler proof")
	case string(version) != formatVersion+"\n":
		return nil, errors.Newf("the proof has version %.10q of the format, and this program reads version %s", bytes.TrimSpace(version), formatVersion)
	}
	r.Offset = int64(len(line))
	d, err := r.block()
	if err != nil {
		return nil, errors.Wrap(noEOF(err), "the header")
	}
	copy(r.Model[:], d.take(len(r.Model)))
	r.Bound = d.number()
	common := big.NewInt(1)
	for range d.length() {
		signum, numerator, denominator := d.natural(2), new(big.Int).SetBytes(d.bytes()), new(big.Int).SetBytes(d.bytes())
		if denominator.Sign() == 0 || max(numerator.BitLen(), denominator.BitLen()) > 8*mostDigits {
			return nil, errors.Wrap(errMalformed, "the header")
		}
		common.Mul(common, new(big.Int).Quo(denominator, new(big.Int).GCD(nil, nil, common, denominator)))
		if common.BitLen() > 8*mostDigits {
			return nil, errors.New("the header: the point has too many digits")
		}
		r.Point = append(r.Point, new(big.Rat).SetFrac(numerator.Mul(numerator, big.NewInt(int64(signum)-1)), denominator))
	}
	if d.failed || len(d.data) > 0 || math.IsNaN(r.Bound) {
		return nil, errors.Wrap(errMalformed, "the header")
	}
	return r, nil
}

// Next returns the next piece, or [io.EOF] at the end of the file. The error for a file that ends
// inside a piece wraps [io.ErrUnexpectedEOF].
func (r *Reader) Next() (*Piece, error) {
	at := r.Offset
	d, err := r.block()
	if errors.Is(err, io.EOF) {
		return nil, io.EOF
	}
	if err == nil {
		p := new(Piece)
		copy(p.Name[:], d.take(len(p.Name)))
		if p.Steps, p.Notes = d.bytes(), d.bytes(); !d.failed && len(d.data) == 0 {
			return p, nil
		}
		err = errMalformed
	}
	return nil, errors.Wrapf(err, "the piece at byte %d", at)
}

func (r *Reader) block() (*decoder, error) {
	var length uint32
	if err := binary.Read(r.in, binary.BigEndian, &length); err != nil {
		return nil, errors.WithStack(err)
	}
	if length > mostBlock {
		return nil, errors.Newf("its length of %d bytes is over the limit of %d MB", length, mostBlock>>20)
	}
	packed := make([]byte, length)
	if _, err := io.ReadFull(r.in, packed); err != nil {
		return nil, noEOF(err)
	}
	expand, err := expander()
	if err != nil {
		return nil, errors.WithStack(err)
	}
	content, err := expand.DecodeAll(packed, nil)
	if err != nil {
		return nil, errors.Newf("it is damaged or expands to over %d MB (%v)", mostBlock>>20, err)
	}
	r.Offset += 4 + int64(length)
	return &decoder{data: content}, nil
}

func noEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
