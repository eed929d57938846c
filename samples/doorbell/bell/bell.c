#include "legato.h"
#include "interfaces.h"

static void OnButton(bool isPressed, void* context) {
    LE_UNUSED(context);
    if (!isPressed) {
        led_Deactivate();
        return;
    }
    if (chime_Play("ding-dong") != LE_OK) LE_WARN("The chime is busy.");
    led_Activate();
}

COMPONENT_INIT {
    led_SetPushPullOutput(LED_ACTIVE_HIGH, false);
    button_SetInput(BUTTON_ACTIVE_LOW);
    button_AddChangeEventHandler(BUTTON_EDGE_BOTH, OnButton, NULL);
    // Someone may be at the door already.
    if (button_Read()) OnButton(true, NULL);
}
