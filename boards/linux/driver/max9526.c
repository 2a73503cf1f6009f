// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Maxim MAX9526 NTSC/PAL video decoder
 */

#include <linux/bitfield.h>
#include <linux/clk.h>
#include <linux/delay.h>
#include <linux/i2c.h>
#include <linux/interrupt.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/pm.h>
#include <linux/property.h>
#include <linux/regmap.h>
#include <linux/regulator/consumer.h>
#include <linux/string_helpers.h>
#include <linux/workqueue.h>

#include <media/v4l2-async.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-event.h>
#include <media/v4l2-fwnode.h>
#include <media/v4l2-subdev.h>

#include "max9526-regs.h"

#define MAX9526_WIDTH 720
#define MAX9526_HEIGHT_525 480
#define MAX9526_HEIGHT_625 576

#define MAX9526_CLOCK_HZ 27000000
#define MAX9526_LOCK_POLL_MS 40
#define MAX9526_IDLE_POLL_MS 250
/* The chip locks within three frames. */
#define MAX9526_LOCK_TIMEOUT_MS 200

#define MAX9526_IRQS0 (MAX9526_VID1 | MAX9526_VID2 | MAX9526_HLOCK)
#define MAX9526_IRQS1 MAX9526_L525

/* Pads, and the ports of the firmware node. */
enum {
	MAX9526_PAD_VIN1,
	MAX9526_PAD_VIN2,
	MAX9526_PAD_OUT,
	MAX9526_NUM_PADS,
};

/* Selects the input from user space; a bridge driver has s_routing(). */
#define V4L2_CID_MAX9526_INPUT (V4L2_CID_USER_BASE | 0x1f00)

enum {
	MAX9526_INPUT_VIN1,
	MAX9526_INPUT_VIN2,
	MAX9526_INPUT_AUTO,
};

struct max9526_standard {
	v4l2_std_id id;
	u8 stdsel;
	const char *name;
};

/* A request that names several standards gets the first of them. */
static const struct max9526_standard max9526_standards[] = {
	{ V4L2_STD_PAL | V4L2_STD_PAL_N, MAX9526_STDSEL_PAL, "PAL" },
	{ V4L2_STD_NTSC_M | V4L2_STD_NTSC_M_KR, MAX9526_STDSEL_NTSC_M,
	  "NTSC-M" },
	{ V4L2_STD_NTSC_M_JP, MAX9526_STDSEL_NTSC_J, "NTSC-J" },
	{ V4L2_STD_NTSC_443, MAX9526_STDSEL_NTSC_443, "NTSC 4.43" },
	{ V4L2_STD_PAL_M, MAX9526_STDSEL_PAL_M, "PAL-M" },
	{ V4L2_STD_PAL_Nc, MAX9526_STDSEL_PAL_NC, "PAL-Nc" },
	{ V4L2_STD_PAL_60, MAX9526_STDSEL_PAL_60, "PAL-60" },
};

#define MAX9526_NORMS                                                      \
	(V4L2_STD_PAL | V4L2_STD_PAL_N | V4L2_STD_PAL_Nc | V4L2_STD_NTSC | \
	 V4L2_STD_NTSC_443 | V4L2_STD_PAL_M | V4L2_STD_PAL_60)

struct max9526 {
	struct v4l2_subdev sd;
	struct media_pad pads[MAX9526_NUM_PADS];
	struct v4l2_mbus_config_parallel bus;
	struct regmap *regmap;
	struct delayed_work poll;
	int irq;
	u8 clock_bits;

	/* Protects the chip's registers, the controls and all that follows. */
	struct mutex lock;
	struct v4l2_ctrl_handler ctrls;
	struct { /* cluster */
		struct v4l2_ctrl *autogain;
		struct v4l2_ctrl *gain;
	};
	struct v4l2_ctrl *input;
	struct v4l2_ctrl *test_pattern;
	const struct max9526_standard *standard;
	/* The standards that fit the signal; V4L2_STD_UNKNOWN without lock. */
	v4l2_std_id detected;
	u8 status[2];
	bool streaming;
	bool stopped;
};

static struct max9526 *to_max9526(struct v4l2_subdev *sd)
{
	return container_of(sd, struct max9526, sd);
}

static bool max9526_is_525(const struct max9526 *priv)
{
	return priv->standard->id & V4L2_STD_525_60;
}

/* Configuration */

/* Entry n, from 1, is code n - 1 of CBAR. */
static const char *const max9526_test_patterns[] = {
	"Disabled", "Black", "Blue", "75% Color Bars", "100% Color Bars",
};

/* With no pattern forced, CBAR is what the chip shows for want of a signal. */
static int max9526_write_test_pattern(struct max9526 *priv, int pattern)
{
	unsigned int val = MAX9526_CBAR_BLUE;

	if (pattern)
		val = MAX9526_TGENAB | FIELD_PREP(MAX9526_CBAR, pattern - 1);
	if (max9526_is_525(priv))
		val |= MAX9526_TGTIM;

	return regmap_write(priv->regmap, MAX9526_TEST_SIGNAL, val);
}

/* AUTOD stays off: the raster must not change under the receiver. */
static int max9526_write_standard(struct max9526 *priv)
{
	int ret;

	ret = regmap_write(priv->regmap, MAX9526_CONTROL,
			   FIELD_PREP(MAX9526_STDSEL, priv->standard->stdsel));
	if (ret)
		return ret;

	return max9526_write_test_pattern(priv, priv->test_pattern->cur.val);
}

static int max9526_write_input(struct max9526 *priv, int input)
{
	unsigned int val = MAX9526_D_CLMP_DIS;

	if (input == MAX9526_INPUT_AUTO)
		val |= MAX9526_AUTOSEL;
	else if (input == MAX9526_INPUT_VIN2)
		val |= MAX9526_INSEL;

	return regmap_write(priv->regmap, MAX9526_INPUT, val);
}

static int max9526_write_output(struct max9526 *priv, bool enable)
{
	unsigned int val = priv->clock_bits;

	if (!enable)
		val |= MAX9526_DATAZ | MAX9526_LLCZ;

	return regmap_write(priv->regmap, MAX9526_OUTPUT, val);
}

/* Takes the chip from its power-on state to the driver's. */
static int max9526_configure(struct max9526 *priv)
{
	int ret;

	ret = max9526_write_output(priv, priv->streaming);
	if (ret)
		return ret;

	ret = max9526_write_standard(priv);
	if (ret)
		return ret;

	ret = __v4l2_ctrl_handler_setup(&priv->ctrls);
	if (ret)
		return ret;

	ret = regmap_write(priv->regmap, MAX9526_IRQ_MASK1, MAX9526_IRQS1);
	if (ret)
		return ret;

	/* Last, because this mask is the mark of a configured chip. */
	return regmap_write(priv->regmap, MAX9526_IRQ_MASK0, MAX9526_IRQS0);
}

/* Signal status */

static bool max9526_has_activity(const struct max9526 *priv)
{
	u8 mask = 0;

	if (priv->input->cur.val != MAX9526_INPUT_VIN2)
		mask |= MAX9526_VID1;
	if (priv->input->cur.val != MAX9526_INPUT_VIN1)
		mask |= MAX9526_VID2;

	return priv->status[0] & mask;
}

static bool max9526_is_locking(const struct max9526 *priv)
{
	return max9526_has_activity(priv) && !priv->detected;
}

static v4l2_std_id max9526_decode_status(const struct max9526 *priv)
{
	if (!max9526_has_activity(priv) || !(priv->status[0] & MAX9526_HLOCK))
		return V4L2_STD_UNKNOWN;

	if (priv->status[1] & MAX9526_L525)
		return MAX9526_NORMS & V4L2_STD_525_60;

	return MAX9526_NORMS & V4L2_STD_625_50;
}

/*
 * Reading the status clears its latched bits and releases the interrupt, so
 * this is the only reader. The first read tells what happened since the last
 * call, and the second how things stand.
 */
static int max9526_read_status(struct max9526 *priv)
{
	static const struct v4l2_event event = {
		.type = V4L2_EVENT_SOURCE_CHANGE,
		.u.src_change.changes = V4L2_EVENT_SRC_CH_RESOLUTION,
	};
	v4l2_std_id before = priv->detected;
	u8 past[MAX9526_IRQ_MASK0 + 1];
	int ret;

	ret = regmap_bulk_read(priv->regmap, MAX9526_STATUS0, past,
			       sizeof(past));
	if (ret)
		return ret;

	/* The chip has lost its registers, or has yet to be set up. */
	if (past[MAX9526_IRQ_MASK0] != MAX9526_IRQS0) {
		ret = max9526_configure(priv);
		if (ret)
			return ret;
	}

	ret = regmap_bulk_read(priv->regmap, MAX9526_STATUS0, priv->status,
			       sizeof(priv->status));
	if (ret)
		return ret;

	priv->detected = max9526_decode_status(priv);
	if (priv->detected != before ||
	    (before && !(past[MAX9526_STATUS0] & MAX9526_HLOCK)))
		v4l2_subdev_notify_event(&priv->sd, &event);

	return 0;
}

/* Nothing interrupts when lock is gained, so poll while it is awaited. */
static int max9526_update(struct max9526 *priv)
{
	unsigned int delay_ms = 0;
	int ret;

	lockdep_assert_held(&priv->lock);

	if (priv->stopped)
		return -EBUSY;

	ret = max9526_read_status(priv);
	if (ret || !priv->irq)
		delay_ms = MAX9526_IDLE_POLL_MS;
	else if (max9526_is_locking(priv))
		delay_ms = MAX9526_LOCK_POLL_MS;

	if (delay_ms)
		schedule_delayed_work(&priv->poll, msecs_to_jiffies(delay_ms));

	return ret;
}

static void max9526_poll(struct work_struct *work)
{
	struct max9526 *priv = container_of(work, struct max9526, poll.work);

	mutex_lock(&priv->lock);
	max9526_update(priv);
	mutex_unlock(&priv->lock);
}

static irqreturn_t max9526_irq(int irq, void *data)
{
	struct max9526 *priv = data;
	int ret;

	mutex_lock(&priv->lock);
	ret = max9526_update(priv);
	mutex_unlock(&priv->lock);

	if (ret)
		dev_err_ratelimited(priv->sd.dev, "cannot read status: %d\n",
				    ret);

	return IRQ_RETVAL(!ret);
}

/* Controls */

static int max9526_write_flag(struct max9526 *priv, unsigned int reg,
			      unsigned int bit, bool set)
{
	return regmap_update_bits(priv->regmap, reg, bit, set ? bit : 0);
}

static int max9526_s_ctrl(struct v4l2_ctrl *ctrl)
{
	struct max9526 *priv =
		container_of(ctrl->handler, struct max9526, ctrls);
	struct regmap *regmap = priv->regmap;

	switch (ctrl->id) {
	case V4L2_CID_BRIGHTNESS:
		return regmap_write(regmap, MAX9526_BRIGHTNESS, (u8)ctrl->val);
	case V4L2_CID_CONTRAST:
		return regmap_write(regmap, MAX9526_CONTRAST, ctrl->val);
	case V4L2_CID_SATURATION:
		return regmap_write(regmap, MAX9526_SATURATION, ctrl->val);
	case V4L2_CID_HUE:
		return regmap_write(regmap, MAX9526_HUE,
				    MAX9526_HUE_ZERO + ctrl->val);
	case V4L2_CID_AUTOGAIN:
		return regmap_update_bits(regmap, MAX9526_GAIN,
					  MAX9526_ADAGC | MAX9526_AGCGAIN,
					  (ctrl->val ? 0 : MAX9526_ADAGC) |
						  priv->gain->val);
	case V4L2_CID_CHROMA_AGC:
		return max9526_write_flag(priv, MAX9526_GAIN, MAX9526_CRAGC,
					  !ctrl->val);
	case V4L2_CID_COLOR_KILLER:
		return max9526_write_flag(priv, MAX9526_COLOR_KILL,
					  MAX9526_CRKDIS, !ctrl->val);
	case V4L2_CID_COLORFX:
		return max9526_write_flag(priv, MAX9526_COLOR_KILL, MAX9526_BW,
					  ctrl->val == V4L2_COLORFX_BW);
	case V4L2_CID_TEST_PATTERN:
		return max9526_write_test_pattern(priv, ctrl->val);
	case V4L2_CID_MAX9526_INPUT:
		/* Without lock to lose, the change raises no interrupt. */
		if (ctrl->val != ctrl->cur.val)
			mod_delayed_work(system_wq, &priv->poll, 0);
		return max9526_write_input(priv, ctrl->val);
	default:
		return -EINVAL;
	}
}

static const struct v4l2_ctrl_ops max9526_ctrl_ops = {
	.s_ctrl = max9526_s_ctrl,
};

static const char *const max9526_inputs[] = {
	[MAX9526_INPUT_VIN1] = "VIN1",
	[MAX9526_INPUT_VIN2] = "VIN2",
	[MAX9526_INPUT_AUTO] = "Automatic",
};

static const struct v4l2_ctrl_config max9526_input_ctrl = {
	.ops = &max9526_ctrl_ops,
	.id = V4L2_CID_MAX9526_INPUT,
	.name = "Input",
	.type = V4L2_CTRL_TYPE_MENU,
	.max = ARRAY_SIZE(max9526_inputs) - 1,
	.qmenu = max9526_inputs,
};

static int max9526_init_controls(struct max9526 *priv)
{
	const struct v4l2_ctrl_ops *ops = &max9526_ctrl_ops;
	const u8 last_pattern = ARRAY_SIZE(max9526_test_patterns) - 1;
	struct v4l2_ctrl_handler *hdl = &priv->ctrls;

	v4l2_ctrl_handler_init(hdl, 11);
	hdl->lock = &priv->lock;

	v4l2_ctrl_new_std(hdl, ops, V4L2_CID_BRIGHTNESS, S8_MIN, S8_MAX, 1, 0);
	v4l2_ctrl_new_std(hdl, ops, V4L2_CID_CONTRAST, 0, U8_MAX, 1,
			  MAX9526_CONTRAST_DEFAULT);
	v4l2_ctrl_new_std(hdl, ops, V4L2_CID_SATURATION, 0, U8_MAX, 1,
			  MAX9526_SATURATION_DEFAULT);
	v4l2_ctrl_new_std(hdl, ops, V4L2_CID_HUE, S8_MIN, S8_MAX, 1, 0);
	priv->autogain =
		v4l2_ctrl_new_std(hdl, ops, V4L2_CID_AUTOGAIN, 0, 1, 1, 1);
	priv->gain = v4l2_ctrl_new_std(hdl, ops, V4L2_CID_GAIN, 0,
				       FIELD_MAX(MAX9526_AGCGAIN), 1, 0);
	v4l2_ctrl_new_std(hdl, ops, V4L2_CID_CHROMA_AGC, 0, 1, 1, 1);
	v4l2_ctrl_new_std(hdl, ops, V4L2_CID_COLOR_KILLER, 0, 1, 1, 1);
	v4l2_ctrl_new_std_menu(hdl, ops, V4L2_CID_COLORFX, V4L2_COLORFX_BW, 0,
			       V4L2_COLORFX_NONE);
	priv->test_pattern =
		v4l2_ctrl_new_std_menu_items(hdl, ops, V4L2_CID_TEST_PATTERN,
					     last_pattern, 0, 0,
					     max9526_test_patterns);
	priv->input = v4l2_ctrl_new_custom(hdl, &max9526_input_ctrl, NULL);
	if (hdl->error)
		return hdl->error;

	v4l2_ctrl_auto_cluster(2, &priv->autogain, 0, false);
	priv->sd.ctrl_handler = hdl;

	return 0;
}

/* Subdevice operations */

static int max9526_g_input_status(struct v4l2_subdev *sd, u32 *status)
{
	struct max9526 *priv = to_max9526(sd);
	int ret;

	mutex_lock(&priv->lock);
	ret = max9526_update(priv);
	*status = 0;
	if (!max9526_has_activity(priv))
		*status |= V4L2_IN_ST_NO_SIGNAL;
	if (!priv->detected)
		*status |= V4L2_IN_ST_NO_H_LOCK;
	if (priv->status[0] & MAX9526_CTHR)
		*status |= V4L2_IN_ST_NO_COLOR;
	if (priv->status[1] & MAX9526_ACP)
		*status |= V4L2_IN_ST_MACROVISION;
	mutex_unlock(&priv->lock);

	return ret;
}

static int max9526_log_status(struct v4l2_subdev *sd)
{
	struct max9526 *priv = to_max9526(sd);
	u32 status;
	int ret;

	ret = max9526_g_input_status(sd, &status);
	if (ret)
		return ret;

	mutex_lock(&priv->lock);
	v4l2_info(sd, "Signal: %s\n",
		  str_yes_no(!(status & V4L2_IN_ST_NO_SIGNAL)));
	v4l2_info(sd, "Locked: %s\n", str_yes_no(priv->detected));
	if (priv->detected) {
		v4l2_info(sd, "Lines: %u\n",
			  priv->detected & V4L2_STD_525_60 ? 525 : 625);
		v4l2_info(sd, "Color: %s\n",
			  str_yes_no(!(status & V4L2_IN_ST_NO_COLOR)));
		v4l2_info(sd, "Copy protection: %s\n",
			  str_yes_no(status & V4L2_IN_ST_MACROVISION));
	}
	v4l2_info(sd, "Standard: %s\n", priv->standard->name);
	mutex_unlock(&priv->lock);

	return v4l2_ctrl_subdev_log_status(sd);
}

static int max9526_subscribe_event(struct v4l2_subdev *sd, struct v4l2_fh *fh,
				   struct v4l2_event_subscription *sub)
{
	if (sub->type == V4L2_EVENT_SOURCE_CHANGE)
		return v4l2_src_change_event_subdev_subscribe(sd, fh, sub);

	return v4l2_ctrl_subdev_subscribe_event(sd, fh, sub);
}

static int max9526_s_routing(struct v4l2_subdev *sd, u32 input, u32 output,
			     u32 config)
{
	if (input >= ARRAY_SIZE(max9526_inputs))
		return -EINVAL;

	return v4l2_ctrl_s_ctrl(to_max9526(sd)->input, input);
}

static int max9526_g_tvnorms(struct v4l2_subdev *sd, v4l2_std_id *std)
{
	*std = MAX9526_NORMS;

	return 0;
}

static int max9526_g_std(struct v4l2_subdev *sd, v4l2_std_id *std)
{
	struct max9526 *priv = to_max9526(sd);

	mutex_lock(&priv->lock);
	*std = priv->standard->id;
	mutex_unlock(&priv->lock);

	return 0;
}

static int max9526_s_std(struct v4l2_subdev *sd, v4l2_std_id std)
{
	const struct max9526_standard *standard = max9526_standards;
	struct max9526 *priv = to_max9526(sd);
	int ret = 0;

	if (!(std & MAX9526_NORMS))
		return -EINVAL;

	while (!(standard->id & std))
		standard++;

	mutex_lock(&priv->lock);
	if (standard == priv->standard)
		goto unlock;

	if (priv->streaming) {
		ret = -EBUSY;
		goto unlock;
	}

	swap(standard, priv->standard);
	ret = max9526_write_standard(priv);
	if (ret)
		priv->standard = standard;
unlock:
	mutex_unlock(&priv->lock);

	return ret;
}

/* The chip counts lines, but cannot tell the color systems apart. */
static int max9526_querystd(struct v4l2_subdev *sd, v4l2_std_id *std)
{
	struct max9526 *priv = to_max9526(sd);
	unsigned int waited_ms = 0;
	int ret;

	mutex_lock(&priv->lock);
	ret = max9526_update(priv);
	while (!ret && max9526_is_locking(priv) &&
	       waited_ms < MAX9526_LOCK_TIMEOUT_MS) {
		msleep(MAX9526_LOCK_POLL_MS);
		waited_ms += MAX9526_LOCK_POLL_MS;
		ret = max9526_update(priv);
	}
	*std = priv->detected;
	mutex_unlock(&priv->lock);

	return ret;
}

static int max9526_s_stream(struct v4l2_subdev *sd, int enable)
{
	struct max9526 *priv = to_max9526(sd);
	int ret;

	mutex_lock(&priv->lock);
	ret = enable ? max9526_update(priv) : 0;
	if (!ret)
		ret = max9526_write_output(priv, enable);
	priv->streaming = enable && !ret;
	mutex_unlock(&priv->lock);

	return ret;
}

static u32 max9526_pad_code(const struct max9526 *priv, unsigned int pad)
{
	if (pad != MAX9526_PAD_OUT)
		return MEDIA_BUS_FMT_FIXED;

	return priv->bus.bus_width == 10 ? MEDIA_BUS_FMT_UYVY10_2X10 :
					   MEDIA_BUS_FMT_UYVY8_2X8;
}

static int max9526_enum_mbus_code(struct v4l2_subdev *sd,
				  struct v4l2_subdev_state *state,
				  struct v4l2_subdev_mbus_code_enum *code)
{
	if (code->index)
		return -EINVAL;

	code->code = max9526_pad_code(to_max9526(sd), code->pad);

	return 0;
}

/*
 * The standard fixes the format, so this also sets and tries one. The field
 * with F = 0 comes first, and is the top one in both rasters.
 */
static int max9526_get_fmt(struct v4l2_subdev *sd,
			   struct v4l2_subdev_state *state,
			   struct v4l2_subdev_format *format)
{
	struct max9526 *priv = to_max9526(sd);

	mutex_lock(&priv->lock);
	format->format = (struct v4l2_mbus_framefmt){
		.code = max9526_pad_code(priv, format->pad),
		.width = MAX9526_WIDTH,
		.height = max9526_is_525(priv) ? MAX9526_HEIGHT_525 :
						 MAX9526_HEIGHT_625,
		.field = V4L2_FIELD_SEQ_TB,
		.colorspace = V4L2_COLORSPACE_SMPTE170M,
	};
	mutex_unlock(&priv->lock);

	return 0;
}

static int max9526_get_mbus_config(struct v4l2_subdev *sd, unsigned int pad,
				   struct v4l2_mbus_config *config)
{
	if (pad != MAX9526_PAD_OUT)
		return -EINVAL;

	config->type = V4L2_MBUS_BT656;
	config->bus.parallel = to_max9526(sd)->bus;

	return 0;
}

static const struct v4l2_subdev_core_ops max9526_core_ops = {
	.log_status = max9526_log_status,
	.subscribe_event = max9526_subscribe_event,
	.unsubscribe_event = v4l2_event_subdev_unsubscribe,
};

static const struct v4l2_subdev_video_ops max9526_video_ops = {
	.g_std = max9526_g_std,
	.s_std = max9526_s_std,
	.querystd = max9526_querystd,
	.g_tvnorms = max9526_g_tvnorms,
	.g_input_status = max9526_g_input_status,
	.s_routing = max9526_s_routing,
	.s_stream = max9526_s_stream,
};

static const struct v4l2_subdev_pad_ops max9526_pad_ops = {
	.enum_mbus_code = max9526_enum_mbus_code,
	.get_fmt = max9526_get_fmt,
	.set_fmt = max9526_get_fmt,
	.get_mbus_config = max9526_get_mbus_config,
};

static const struct v4l2_subdev_ops max9526_subdev_ops = {
	.core = &max9526_core_ops,
	.video = &max9526_video_ops,
	.pad = &max9526_pad_ops,
};

static const struct media_entity_operations max9526_entity_ops = {
	.get_fwnode_pad = v4l2_subdev_get_fwnode_pad_1_to_1,
};

/* Power management */

static int max9526_start(struct max9526 *priv)
{
	int ret;

	mutex_lock(&priv->lock);
	ret = max9526_configure(priv);
	if (!ret) {
		priv->stopped = false;
		max9526_update(priv);
	}
	mutex_unlock(&priv->lock);

	if (!ret && priv->irq)
		enable_irq(priv->irq);

	return ret;
}

static int max9526_stop(struct max9526 *priv)
{
	if (priv->irq)
		disable_irq(priv->irq);

	mutex_lock(&priv->lock);
	priv->stopped = true;
	mutex_unlock(&priv->lock);
	cancel_delayed_work_sync(&priv->poll);

	return regmap_set_bits(priv->regmap, MAX9526_CONTROL, MAX9526_SHDN);
}

static int max9526_resume(struct device *dev)
{
	return max9526_start(to_max9526(dev_get_drvdata(dev)));
}

static int max9526_suspend(struct device *dev)
{
	int ret;

	ret = max9526_stop(to_max9526(dev_get_drvdata(dev)));
	if (ret)
		max9526_resume(dev);

	return ret;
}

static DEFINE_SIMPLE_DEV_PM_OPS(max9526_pm_ops, max9526_suspend,
				max9526_resume);

/* Probing */

static int max9526_parse_output(struct max9526 *priv)
{
	struct v4l2_fwnode_endpoint vep = {
		.bus_type = V4L2_MBUS_BT656,
		.bus.parallel.bus_width = 8,
	};
	struct device *dev = priv->sd.dev;
	struct fwnode_handle *ep;
	int ret;

	ep = fwnode_graph_get_endpoint_by_id(dev_fwnode(dev), MAX9526_PAD_OUT,
					     0, FWNODE_GRAPH_ENDPOINT_NEXT);
	if (!ep)
		return dev_err_probe(dev, -EINVAL, "no output endpoint\n");

	ret = v4l2_fwnode_endpoint_parse(ep, &vep);
	fwnode_handle_put(ep);
	if (ret)
		return dev_err_probe(dev, ret, "the output must be BT.656\n");

	priv->bus = vep.bus.parallel;
	if (priv->bus.bus_width != 8 && priv->bus.bus_width != 10)
		return dev_err_probe(dev, -EINVAL, "unsupported bus width\n");

	if (priv->bus.flags & V4L2_MBUS_PCLK_SAMPLE_FALLING)
		priv->clock_bits |= MAX9526_LLC_INV;

	return 0;
}

static int max9526_init_entity(struct max9526 *priv)
{
	unsigned int i;

	for (i = 0; i < MAX9526_PAD_OUT; i++) {
		priv->pads[i].flags = MEDIA_PAD_FL_SINK;
		priv->pads[i].sig_type = PAD_SIGNAL_ANALOG;
	}
	priv->pads[MAX9526_PAD_OUT].flags = MEDIA_PAD_FL_SOURCE;
	priv->pads[MAX9526_PAD_OUT].sig_type = PAD_SIGNAL_DV;

	priv->sd.entity.function = MEDIA_ENT_F_ATV_DECODER;
	priv->sd.entity.ops = &max9526_entity_ops;

	return media_entity_pads_init(&priv->sd.entity, MAX9526_NUM_PADS,
				      priv->pads);
}

static int max9526_power_on(struct max9526 *priv)
{
	static const char *const supplies[] = { "avdd", "dvdd", "dvddio" };
	struct device *dev = priv->sd.dev;
	struct clk *clk;
	int ret;

	ret = devm_regulator_bulk_get_enable(dev, ARRAY_SIZE(supplies),
					     supplies);
	if (ret)
		return dev_err_probe(dev, ret, "cannot enable the supplies\n");

	clk = devm_clk_get_optional_enabled(dev, NULL);
	if (IS_ERR(clk))
		return dev_err_probe(dev, PTR_ERR(clk),
				     "cannot enable the clock\n");

	/* The power-on mode is for a crystal. */
	if (!clk || !device_property_match_string(dev, "clock-names", "xtal"))
		return 0;

	switch (clk_get_rate(clk)) {
	case MAX9526_CLOCK_HZ:
		priv->clock_bits |= MAX9526_XTAL_DIS;
		return 0;
	case 2 * MAX9526_CLOCK_HZ:
		priv->clock_bits |= MAX9526_XTAL_DIS | MAX9526_SEL_54MHZ;
		return 0;
	default:
		return dev_err_probe(dev, -EINVAL,
				     "the clock must be 27 or 54 MHz\n");
	}
}

/* There is no ID register, but the last one has static bits. */
static int max9526_identify_and_reset(struct max9526 *priv)
{
	unsigned int val;
	int ret;

	ret = regmap_read(priv->regmap, MAX9526_MISC, &val);
	if (ret)
		return ret;

	if ((val & MAX9526_MISC_STATIC_MASK) != MAX9526_MISC_STATIC)
		return -ENODEV;

	return regmap_write(priv->regmap, MAX9526_CONTROL, MAX9526_RESET);
}

static bool max9526_precious_reg(struct device *dev, unsigned int reg)
{
	return reg == MAX9526_STATUS0 || reg == MAX9526_STATUS1;
}

static const struct regmap_config max9526_regmap_config = {
	.reg_bits = 8,
	.val_bits = 8,
	.max_register = MAX9526_MISC,
	.precious_reg = max9526_precious_reg,
};

static void max9526_cleanup(void *data)
{
	struct max9526 *priv = data;

	cancel_delayed_work_sync(&priv->poll);
	v4l2_ctrl_handler_free(&priv->ctrls);
	media_entity_cleanup(&priv->sd.entity);
	mutex_destroy(&priv->lock);
}

static int max9526_probe(struct i2c_client *client)
{
	struct device *dev = &client->dev;
	struct max9526 *priv;
	int ret;

	priv = devm_kzalloc(dev, sizeof(*priv), GFP_KERNEL);
	if (!priv)
		return -ENOMEM;

	priv->regmap = devm_regmap_init_i2c(client, &max9526_regmap_config);
	if (IS_ERR(priv->regmap))
		return PTR_ERR(priv->regmap);

	v4l2_i2c_subdev_init(&priv->sd, client, &max9526_subdev_ops);
	priv->sd.flags |= V4L2_SUBDEV_FL_HAS_DEVNODE;
	priv->sd.flags |= V4L2_SUBDEV_FL_HAS_EVENTS;
	priv->standard = &max9526_standards[0];
	priv->irq = client->irq;
	INIT_DELAYED_WORK(&priv->poll, max9526_poll);
	mutex_init(&priv->lock);

	ret = devm_add_action_or_reset(dev, max9526_cleanup, priv);
	if (ret)
		return ret;

	ret = max9526_parse_output(priv);
	if (ret)
		return ret;

	ret = max9526_init_entity(priv);
	if (ret)
		return ret;

	ret = max9526_init_controls(priv);
	if (ret)
		return ret;

	ret = max9526_power_on(priv);
	if (ret)
		return ret;

	ret = max9526_identify_and_reset(priv);
	if (ret)
		return dev_err_probe(dev, ret, "no MAX9526 found\n");

	if (priv->irq) {
		ret = devm_request_threaded_irq(dev, priv->irq, NULL,
						max9526_irq,
						IRQF_ONESHOT | IRQF_NO_AUTOEN,
						"max9526", priv);
		if (ret)
			return dev_err_probe(dev, ret, "cannot get the IRQ\n");
	}

	ret = max9526_start(priv);
	if (ret)
		return dev_err_probe(dev, ret, "cannot set up the chip\n");

	ret = v4l2_async_register_subdev(&priv->sd);
	if (ret)
		max9526_stop(priv);

	return ret;
}

static void max9526_remove(struct i2c_client *client)
{
	struct v4l2_subdev *sd = i2c_get_clientdata(client);

	/* First, so that no event is sent to a node that is going away. */
	max9526_stop(to_max9526(sd));
	v4l2_async_unregister_subdev(sd);
}

static const struct of_device_id max9526_of_match[] = {
	{ .compatible = "maxim,max9526" },
	{}
};
MODULE_DEVICE_TABLE(of, max9526_of_match);

static const struct i2c_device_id max9526_id[] = { { "max9526" }, {} };
MODULE_DEVICE_TABLE(i2c, max9526_id);

static struct i2c_driver max9526_driver = {
	.driver = {
		.name = "max9526",
		.of_match_table = max9526_of_match,
		.pm = pm_sleep_ptr(&max9526_pm_ops),
	},
	.probe = max9526_probe,
	.remove = max9526_remove,
	.id_table = max9526_id,
};
module_i2c_driver(max9526_driver);

MODULE_DESCRIPTION("Maxim MAX9526 video decoder driver");
MODULE_LICENSE("GPL");
