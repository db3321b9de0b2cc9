//go:build !purego

#include "textflag.h"

// func copyAVX2(dst *float64, dstRow int, src *float64, srcRow, rows, cols int)
TEXT ·copyAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ dstRow+8(FP), R8
	MOVQ src+16(FP), SI
	MOVQ srcRow+24(FP), R9
	MOVQ rows+32(FP), CX
	MOVQ cols+40(FP), DX
	SUBQ $4, DX // first column of the last group

row:
	XORQ AX, AX

group:
	VMOVUPD (SI)(AX*8), Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, DX
	JLT     group
	VMOVUPD (SI)(DX*8), Y0
	VMOVUPD Y0, (DI)(DX*8)
	LEAQ    (SI)(R9*8), SI
	LEAQ    (DI)(R8*8), DI
	DECQ    CX
	JNZ     row
	VZEROUPPER
	RET

// Moves the 4x4 block at SI to DI. R9 and R11 hold one and three source rows,
// in bytes; R8 and R10 the same for the destination.
#define BLOCK \
	VMOVUPD     (SI), X0                  \
	VMOVUPD     (SI)(R9*1), X1            \
	VMOVUPD     16(SI), X2                \
	VMOVUPD     16(SI)(R9*1), X3          \
	VINSERTF128 $1, (SI)(R9*2), Y0, Y0    \
	VINSERTF128 $1, (SI)(R11*1), Y1, Y1   \
	VINSERTF128 $1, 16(SI)(R9*2), Y2, Y2  \
	VINSERTF128 $1, 16(SI)(R11*1), Y3, Y3 \
	VUNPCKLPD   Y1, Y0, Y4                \
	VUNPCKHPD   Y1, Y0, Y5                \
	VUNPCKLPD   Y3, Y2, Y6                \
	VUNPCKHPD   Y3, Y2, Y7                \
	VMOVUPD     Y4, (DI)                  \
	VMOVUPD     Y5, (DI)(R8*1)            \
	VMOVUPD     Y6, (DI)(R8*2)            \
	VMOVUPD     Y7, (DI)(R10*1)

// func transposeAVX2(dst *float64, dstRow int, src *float64, srcRow, rows, cols int)
TEXT ·transposeAVX2(SB), NOSPLIT, $0-48
	MOVQ dstRow+8(FP), R8
	MOVQ srcRow+24(FP), R9
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (R8)(R8*2), R10
	LEAQ (R9)(R9*2), R11
	MOVQ rows+32(FP), R12
	MOVQ cols+40(FP), R13
	SUBQ $4, R12 // first row of the last band
	SUBQ $4, R13 // first column of the last block
	XORQ AX, AX  // first row of this band

band:
	MOVQ  AX, SI
	IMULQ R9, SI
	ADDQ  src+16(FP), SI
	MOVQ  dst+0(FP), DI
	LEAQ  (DI)(AX*8), DI
	MOVQ  R13, CX

block:
	BLOCK
	ADDQ $32, SI
	LEAQ (DI)(R8*4), DI
	SUBQ $4, CX
	JGE  block
	CMPQ CX, $-4
	JEQ  nextBand

	// Step back by -CX columns, so that a last block ends at the edge.
	LEAQ  (SI)(CX*8), SI
	IMULQ R8, CX
	ADDQ  CX, DI
	BLOCK

nextBand:
	CMPQ    AX, R12
	JEQ     done
	ADDQ    $4, AX
	CMPQ    AX, R12
	CMOVQGT R12, AX
	JMP     band

done:
	VZEROUPPER
	RET
