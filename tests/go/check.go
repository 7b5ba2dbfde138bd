// Checks soba's checkpoints, receipts and cosignatures with Go's x/mod packages, which share no code with it.
//
//	check checkpoint LOG FILE
//	check receipt LOG FILE
//	check cosignature LOG FILE NAME HEX-KEY
//
// It exits 1, with the reason, if FILE does not hold for the log.
package main

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

func must[T any](value T, err error) T {
	require(err)
	return value
}

func require(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func ensure(holds bool, otherwise string) {
	if !holds {
		require(errors.New(otherwise))
	}
}

// witness verifies C2SP's cosignature/v1, which x/mod does not know.
type witness struct {
	name string
	key  ed25519.PublicKey
}

func (w witness) Name() string { return w.name }

func (w witness) KeyHash() uint32 {
	hash := sha256.Sum256(append([]byte(w.name+"\n\x04"), w.key...))
	return binary.BigEndian.Uint32(hash[:])
}

func (w witness) Verify(text, signature []byte) bool {
	if len(signature) != 8+ed25519.SignatureSize {
		return false
	}
	message := fmt.Sprintf("cosignature/v1\ntime %d\n%s", binary.BigEndian.Uint64(signature), text)
	return ed25519.Verify(w.key, []byte(message), signature[8:])
}

// open gives the tree of a checkpoint that the first line's ledger key and all the witnesses have signed.
func open(checkpoint, firstLine []byte, witnesses ...note.Verifier) tlog.Tree {
	var first struct {
		Event struct {
			Action struct {
				Init struct {
					LedgerKey string `json:"ledger_key"`
				}
			}
		}
	}
	require(json.Unmarshal(firstLine, &first))
	origin := fmt.Sprintf("soba/%x", sha256.Sum256(firstLine))
	key := must(note.NewEd25519VerifierKey(origin, must(hex.DecodeString(first.Event.Action.Init.LedgerKey))))
	signers := append(witnesses, must(note.NewVerifier(key)))
	opened := must(note.Open(checkpoint, note.VerifierList(signers...)))
	ensure(len(opened.Sigs) == len(signers), "a signature is missing")
	text := strings.Split(opened.Text, "\n")
	ensure(len(text) == 4 && text[0] == origin, "it is not a checkpoint of this audit")
	return tlog.Tree{N: must(strconv.ParseInt(text[1], 10, 64)), Hash: must(tlog.ParseHash(text[2]))}
}

func checkHead(tree tlog.Tree, lines [][]byte) {
	var stored []tlog.Hash
	reader := tlog.HashReaderFunc(func(indexes []int64) (hashes []tlog.Hash, _ error) {
		for _, index := range indexes {
			hashes = append(hashes, stored[index])
		}
		return hashes, nil
	})
	for n, line := range lines {
		stored = append(stored, must(tlog.StoredHashes(int64(n), line, reader))...)
	}
	ensure(tree.N == int64(len(lines)), "the size is not the log's")
	ensure(tree.Hash == must(tlog.TreeHash(tree.N, reader)), "the root is not the log's")
}

// checkReceipt takes only the first line from the log, to know the audit, and prints the line that is proved.
func checkReceipt(receipt, firstLine []byte) {
	head, checkpoint, _ := bytes.Cut(receipt, []byte("\n\n"))
	fields := strings.Split(string(head), "\n")
	ensure(len(fields) >= 3 && fields[0] == "c2sp.org/tlog-proof@v1", "it is not a tlog-proof")
	extra := must(base64.StdEncoding.DecodeString(strings.TrimPrefix(fields[1], "extra ")))
	first, line, _ := bytes.Cut(extra, []byte("\n"))
	ensure(bytes.Equal(first, firstLine), "it is a receipt of another audit")
	index := must(strconv.ParseInt(strings.TrimPrefix(fields[2], "index "), 10, 64))
	var proof tlog.RecordProof
	for _, hash := range fields[3:] {
		proof = append(proof, must(tlog.ParseHash(hash)))
	}
	tree := open(checkpoint, first)
	require(tlog.CheckRecord(proof, tree.N, tree.Hash, index, tlog.RecordHash(line)))
	fmt.Printf("%s", line)
}

func main() {
	lines := bytes.Split(bytes.TrimSuffix(must(os.ReadFile(os.Args[2])), []byte("\n")), []byte("\n"))
	file := must(os.ReadFile(os.Args[3]))
	switch os.Args[1] {
	case "checkpoint":
		checkHead(open(file, lines[0]), lines)
	case "cosignature":
		checkHead(open(file, lines[0], witness{os.Args[4], must(hex.DecodeString(os.Args[5]))}), lines)
	case "receipt":
		checkReceipt(file, lines[0])
	default:
		require(errors.New("unknown command"))
	}
}
