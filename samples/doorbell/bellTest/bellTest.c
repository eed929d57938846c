// Holds the other ends of the doorbell's wires: it drives the button, and reads the LED.

#include "legato.h"
#include "interfaces.h"

static bool LedBecomes(bool isLit) {
    for (int tries = 0; tries < 3000 && led_Read() != isLit; tries++) usleep(10 * 1000);
    return led_Read() == isLit;
}

COMPONENT_INIT {
    LE_TEST_PLAN(4);
    led_SetInput(LED_ACTIVE_HIGH);
    button_SetPushPullOutput(BUTTON_ACTIVE_LOW, false);
    LE_TEST_OK(LedBecomes(false), "the LED is dark at first");

    button_Activate();
    LE_TEST_OK(LedBecomes(true), "the button lights the LED");
    LE_TEST_OK(chime_Count() > 0, "and plays the chime");

    button_Deactivate();
    LE_TEST_OK(LedBecomes(false), "the LED goes dark again");
    LE_TEST_EXIT;
}
