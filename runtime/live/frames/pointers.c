// Pointers to locals that move. Those that the thread's own frames hold, and whose type is known, move along. Any other
// refuses the update.

/// A local that an address may mean, and what the address becomes if so. That is 0 if the local goes away.
typedef struct {
    const FramesFrame* frame;
    const FramesPlace* place;
    uintptr_t moved;
} FramesMeaning;

/// An address where one array ends and another local starts has both meanings.
typedef struct {
    FramesMeaning inside;
    FramesMeaning atEnd;
} FramesMeanings;

static uintptr_t FramesMovedAddress(const FramesFrame* frame, const FramesPlace* place, uintptr_t within) {
    if (!frame->converts) return frame->newCfa + place->offset + within;
    return place->flags & FRAMES_PLACE_CARRIED ? frame->newCfa + place->convertedOffset + within : 0;
}

static FramesMeanings FramesMeaningsOf(const FramesPass* pass, uintptr_t address) {
    FramesMeanings meanings = {{NULL, NULL, address}, {NULL, NULL, address}};
    if (address < pass->image.bottom || address > pass->image.top) return meanings;
    size_t low = 0;
    for (size_t high = pass->frameCount; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (pass->frames[middle].cfa <= address) low = middle + 1;
        else high = middle;
    }
    // The arguments of a frame lie in that of its caller.
    for (size_t i = low > 0 ? low - 1 : 0; i <= low && i < pass->frameCount; i++) {
        const FramesFrame* frame = &pass->frames[i];
        for (uint32_t j = 0; j < frame->site->places.count; j++) {
            const FramesPlace* place = &frame->plan->places[frame->site->places.first + j];
            uintptr_t within = address - (frame->cfa + place->offset);
            FramesMeaning meaning = {frame, place, FramesMovedAddress(frame, place, within)};
            if (within < place->size) meanings.inside = meaning;
            else if (within == place->size && (place->flags & FRAMES_PLACE_AGGREGATE)) meanings.atEnd = meaning;
        }
    }
    return meanings;
}

/// Gives the one meaning that the type of the pointer allows, or NULL if it allows both and they part.
static const FramesMeaning* FramesChooseMeaning(const FramesMeanings* meanings, uint32_t targetType) {
    const FramesMeaning* inside = &meanings->inside;
    const FramesMeaning* atEnd = &meanings->atEnd;
    if (inside->place == NULL) return atEnd;
    if (atEnd->place == NULL || atEnd->moved == inside->moved) return inside;
    bool fitsInside = targetType == inside->place->elementType;
    bool fitsAtEnd = targetType == atEnd->place->elementType;
    return fitsInside == fitsAtEnd ? NULL : fitsInside ? inside : atEnd;
}

static const char* FramesPlaceName(const FramesMeaning* meaning) {
    return meaning->frame->plan->texts + meaning->place->name;
}

static bool FramesMovePointer(FramesWork* work, const FramesPass* pass, const FramesFrame* frame,
                              const FramesPointers* pointers, void* word) {
    uintptr_t address;
    memcpy(&address, word, sizeof address);
    FramesMeanings meanings = FramesMeaningsOf(pass, address);
    const FramesMeaning* meaning = FramesChooseMeaning(&meanings, pointers->targetType);
    if (meaning != NULL && meaning->moved == address) return true;

    const char* trouble = NULL;
    if (meaning == NULL) {
        meaning = &meanings.inside;
        trouble = "or to the end of the local before it, and the two move apart";
    } else if (meaning->moved == 0) {
        trouble = "which has no place in the new version";
    } else if (pointers->flags & FRAMES_POINTER_DOUBTFUL) {
        trouble = "which has to move, but its type does not say that it is a pointer";
    } else if ((pointers->flags & FRAMES_POINTER_TO_POINTERS) && !(meaning->place->flags & FRAMES_PLACE_HOLDS_POINTERS)) {
        trouble = "which has to move, and holds pointers that its type does not show";
    }
    if (trouble != NULL) {
        return FramesRefuse(work, "in %s, %s of '%s' points to %s of '%s', %s", pass->thread->name,
                            frame->plan->texts + pointers->name, FramesNameOf(frame), FramesPlaceName(meaning),
                            FramesNameOf(meaning->frame), trouble);
    }
    memcpy(word, &meaning->moved, sizeof address);
    return true;
}

static void* FramesPointerWord(const FramesPass* pass, FramesFrame* frame, const FramesPointers* pointers, uint32_t index) {
    if (pointers->flags & FRAMES_POINTER_IN_REGISTER) {
        return (uint32_t)pointers->offset < FRAMES_REGISTERS ? &frame->registers.words[pointers->offset] : NULL;
    }
    uintptr_t address = frame->cfa + pointers->offset + (uintptr_t)index * pointers->stride;
    return FramesBytesAt(&pass->image, address, sizeof address);
}

/// Changes the image of the old frames, from which the new ones are then built.
static bool FramesMovePointers(FramesWork* work, FramesPass* pass) {
    for (FramesFrame* frame = pass->frames; frame < pass->frames + pass->frameCount; frame++) {
        for (uint32_t i = 0; i < frame->site->pointers.count; i++) {
            const FramesPointers* pointers = &frame->plan->pointers[frame->site->pointers.first + i];
            if (frame->converts && (pointers->flags & FRAMES_POINTER_DROPPED)) continue;
            for (uint32_t j = 0; j < pointers->count; j++) {
                void* word = FramesPointerWord(pass, frame, pointers, j);
                if (word == NULL) return FramesRefuseMisfit(work, frame);
                if (!FramesMovePointer(work, pass, frame, pointers, word)) return false;
            }
        }
    }
    return true;
}

/// Sets `hasMoves` if a local whose address is taken moves or goes away.
static bool FramesCheckPins(FramesWork* work, const FramesPass* pass, bool* hasMoves) {
    for (const FramesFrame* frame = pass->frames; frame < pass->frames + pass->frameCount; frame++) {
        for (uint32_t i = 0; i < frame->site->places.count; i++) {
            const FramesPlace* place = &frame->plan->places[frame->site->places.first + i];
            if (FramesMovedAddress(frame, place, 0) == frame->cfa + place->offset) continue;
            *hasMoves = true;
            const char* texts = frame->plan->texts;
            if (texts[place->pin] == '\0') continue;
            return FramesRefuse(work, "%s of '%s' in %s has to move, but %s", texts + place->name, FramesNameOf(frame),
                                pass->thread->name, texts + place->pin);
        }
    }
    return true;
}

static bool FramesFoundPointer(void* context, uintptr_t place, uintptr_t value) {
    FramesWork* work = context;
    for (const FramesPass* pass = work->passes; pass != NULL; pass = pass->next) {
        if (place >= pass->thread->stackLow && place < pass->image.top) continue;
        FramesMeanings meanings = FramesMeaningsOf(pass, value);
        const FramesMeaning* meaning = meanings.inside.moved != value ? &meanings.inside : &meanings.atEnd;
        if (meaning->moved == value) continue;
        FramesRefuse(work, "%s of '%s' in %s has to move, but its address is kept outside that thread's frames, at %p",
                     FramesPlaceName(meaning), FramesNameOf(meaning->frame), pass->thread->name, (void*)place);
        return true;
    }
    return false;
}

static bool FramesCheckOtherPointers(FramesWork* work, FramesSearch search, void* context) {
    uintptr_t low = UINTPTR_MAX;
    uintptr_t high = 0;
    for (const FramesPass* pass = work->passes; pass != NULL; pass = pass->next) {
        bool hasMoves = false;
        if (!FramesCheckPins(work, pass, &hasMoves)) return false;
        if (!hasMoves) continue;
        if (pass->image.bottom < low) low = pass->image.bottom;
        if (pass->image.top > high) high = pass->image.top;
    }
    if (high == 0) return true;
    bool hasSearched = search(context, low, high, FramesFoundPointer, work);
    if (work->message[0] != '\0') return false;
    return hasSearched || FramesRefuse(work, "locals have to move, and memory cannot be searched for pointers to them");
}
