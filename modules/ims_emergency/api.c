/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "api.h"

#include "call.h"
#include "detect.h"
#include "reply.h"
#include "save.h"

static bool is_anonymous(sip_msg_t *msg)
{
	const verdict_t *verdict = call_verdict(msg);
	const stated_t *stated = call_stated(msg);

	return verdict && verdict->action == EM_PROCEED
		   && verdict->kind == VERDICT_REQUEST && stated
		   && stated->facts.registration == EM_NO_REGISTRATION;
}

static bool wants_local_registration(sip_msg_t *msg)
{
	return detect_accepted_register(msg) && call_verdict(msg)->giba;
}

int bind_ims_emergency(emergency_api_t *api)
{
	*api = (emergency_api_t){.watch = save_watch,
			.set_origin = save_origin,
			.is_anonymous = is_anonymous,
			.offer_local_registration = detect_offer_giba,
			.wants_local_registration = wants_local_registration,
			.register_locally = save_locally,
			.refuse_register = reply_reject_register};
	return 0;
}
