// Frames over a stream socket, in the format that docs/built-in-sdk.md describes.

#ifndef MK_CHANNEL_H
#define MK_CHANNEL_H

#include "../basics/system.h"

enum { FRAME_HELLO = 1, FRAME_MESSAGE, FRAME_REQUEST, FRAME_RESPONSE, FRAME_STREAM };

#define FRAME_HEADER_WORDS 4
#define DESCRIPTOR_ATTACHED UINT32_MAX

typedef struct {
    uint32_t type;
    uint32_t transaction;
    /// Stands for a descriptor whose data is being relayed; otherwise 0.
    uint32_t ticket;
    /// Or -1. It belongs to whoever holds the frame.
    int fd;
    uint32_t length;
    const void* body;
} Frame;

typedef struct {
    int socket;
    size_t maxLength;
    /// What the socket has not taken yet. Sending never waits, so a deaf peer holds up no other.
    le_dls_List_t outbox;

    // The frame that is coming in.
    uint32_t header[FRAME_HEADER_WORDS];
    int fd;
    size_t receivedCount;
    char body[];
} Channel;

/// The channel takes over the socket.
Channel* channel_Open(int socket, size_t maxLength);
void channel_Close(Channel* channel);

/// If the peer has gone, frames are dropped; it is channel_Receive that tells.
void channel_Send(Channel* channel, Frame frame);
/// Sends what the socket will take now, and says whether that was all.
bool channel_Flush(Channel* channel);

/// LE_OK, with a body that lasts until the next call; or LE_WOULD_BLOCK, LE_CLOSED or LE_FORMAT_ERROR.
le_result_t channel_Receive(Channel* channel, Frame* frame);
/// Keeps sending until a whole frame has come, or the channel has ended. A negative timeout is none.
le_result_t channel_Await(Channel* channel, Frame* frame, int timeoutMs);

#endif
