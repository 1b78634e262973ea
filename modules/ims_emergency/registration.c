/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A row stands under each of its sender's names. A name that is full, as that
 * of a PBX with many lines is, keeps further rows under "NAME IDENTITY". */
#include "registration.h"

#include "engine/request/service.h"
#include "uri.h"

enum
{
	KEY_SIZE = SOURCE_SIZE + EM_SIP_URI_MAX + 2
};

static em_str_t overflow_key(em_str_t name, em_str_t uri, char key[KEY_SIZE])
{
	char text[EM_SIP_URI_MAX + 1];
	em_str_t identity = em_identity_key(uri, true, text);

	snprintf(key, KEY_SIZE, "%.*s %.*s", (int)name.len, name.s,
			(int)identity.len, identity.s);
	return em_str(key);
}

static void visit_key(em_str_t key, registration_visit_t *visit, void *context)
{
	table_item_t item = table_get(key);
	registration_t each = {.item = item};

	while(table_next(&item, &each.row))
		visit(&each, context);
	registration_release(&each);
}

void registration_each(const sender_t *sender, const em_str_t identities[],
		size_t count, registration_visit_t *visit, void *context)
{
	char key[KEY_SIZE];

	for(sender_name_t each = 0; each < SENDER_NAMES; each++) {
		em_str_t name = sender->name[each];

		if(!name.len)
			continue;
		visit_key(name, visit, context);
		for(size_t i = 0; i < count; i++)
			visit_key(overflow_key(name, identities[i], key), visit, context);
	}
}

em_identities_t registration_preferred(sip_msg_t *msg)
{
	contact_t *list = header_addresses(msg, "p-preferred-identity");
	em_identities_t preferred = {0};

	for(const contact_t *each = list; each && preferred.count < EM_IDENTITIES;
			each = each->next)
		preferred.uri[preferred.count++] = text_of(&each->uri);
	free_contacts(&list);
	return preferred;
}

/* The choice among the registrations that a request may be on. */
typedef struct choice
{
	sender_t sender;
	em_str_t identities[EM_IDENTITIES + 1]; /* the preferred, then From */
	size_t count;
	em_str_t contact;
	bool wants_emergency;
	int best_rank;
	registration_t *best;
} choice_t;

static bool has_identity(const em_row_t *row, em_str_t uri)
{
	return em_find_identity(row->field[REG_IDENTITIES], uri).len
		   || em_find_identity(row->field[REG_AOR], uri).len;
}

/* Each test outweighs all that follow it. */
static int rank(const choice_t *choice, const em_row_t *row)
{
	int rank = em_same(row->field[REG_NAMES], choice->sender.name[BY_SOURCE]);
	sip_uri_t used, registered;

	for(size_t i = 0; i < choice->count; i++)
		rank = rank * 2 + has_identity(row, choice->identities[i]);
	rank = rank * 2
		   + (uri_parse(choice->contact, &used)
				   && uri_parse(row->field[REG_CONTACT], &registered)
				   && uri_same(&used, &registered));
	return rank * 2
		   + (registration_is_emergency(row) == choice->wants_emergency);
}

static void consider(registration_t *each, void *context)
{
	choice_t *choice = context;
	int own = rank(choice, &each->row);

	if(own <= choice->best_rank)
		return;
	choice->best_rank = own;
	choice->best->row = each->row;
	/* It has been taken already if an earlier row of it led. */
	if(each->item.copy) {
		registration_release(choice->best);
		choice->best->item = each->item;
		each->item = (table_item_t){0};
	}
}

bool registration_find(sip_msg_t *msg, registration_t *found)
{
	em_identities_t preferred = registration_preferred(msg);
	choice_t choice = {.contact = header_uri(msg, "contact"),
			.count = preferred.count,
			.best_rank = -1,
			.best = found};
	em_identifier_t urn;

	found->item = (table_item_t){0};
	sender_of(msg, &choice.sender);
	memcpy(choice.identities, preferred.uri, sizeof(preferred.uri));
	choice.identities[choice.count++] = header_uri(msg, "from");
	choice.wants_emergency =
			em_has_sos_parameter(choice.contact)
			|| em_read_urn(
					em_target(text_of(&msg->first_line.u.request.uri)), &urn);
	registration_each(
			&choice.sender, choice.identities, choice.count, consider, &choice);
	return choice.best_rank >= 0;
}

static void note_any(registration_t *each, void *found)
{
	(void)each;
	*(bool *)found = true;
}

bool registration_knows_sender(sip_msg_t *msg)
{
	em_str_t from = header_uri(msg, "from");
	bool found = false;
	sender_t sender;

	sender_of(msg, &sender);
	sender.name[BY_CONTACT] = em_str("");
	registration_each(&sender, &from, 1, note_any, &found);
	return found;
}

/* The key that exists while an address has an emergency registration. Letters
 * stand for the address's half bytes, which is the quickest way to write it. */
static inline em_str_t mark_key(const sip_msg_t *msg, char key[KEY_SIZE])
{
	const struct ip_addr *address = &msg->rcv.src_ip;
	const stated_t *stated = call_stated(msg);
	char *out = em_put(key, "!");

	if(stated && stated->source[0])
		out = stpcpy(out, stated->source);
	else
		for(unsigned i = 0; i < address->len; i++) {
			*out++ = (char)('a' + address->u.addr[i] / 16);
			*out++ = (char)('a' + address->u.addr[i] % 16);
		}
	return (em_str_t){key, (size_t)(out - key)};
}

bool registration_may_be_emergency(sip_msg_t *msg)
{
	char key[KEY_SIZE];
	table_item_t mark = table_get(mark_key(msg, key));
	bool found = mark.copy != NULL;

	table_release(&mark);
	return found;
}

static bool put_overflow(em_str_t name, const em_row_t *row)
{
	char key[KEY_SIZE];
	bool ok = table_put(
			overflow_key(name, row->field[REG_AOR], key), row, REG_ID_FIELDS);

	for(em_str_t rest = row->field[REG_IDENTITIES]; rest.len;)
		table_put(overflow_key(name, em_take_until(&rest, ' '), key), row,
				REG_ID_FIELDS);
	return ok;
}

bool registration_update(const em_row_t *row)
{
	bool ok = true;

	for(sender_name_t each = 0; each < SENDER_NAMES; each++) {
		em_str_t name = row->field[REG_NAMES + each];

		if(name.len && !table_put(name, row, REG_ID_FIELDS))
			ok &= put_overflow(name, row);
	}
	return ok;
}

bool registration_add(sip_msg_t *request, const em_row_t *row)
{
	if(registration_is_emergency(row)) {
		char text[KEY_SIZE];
		em_str_t key = mark_key(request, text);
		table_item_t item = table_get(key);
		em_row_t mark;

		if(!table_next(&item, &mark) || mark.expires < row->expires)
			table_put(key, &(em_row_t){.expires = row->expires}, 0);
		table_release(&item);
	}
	return registration_update(row);
}

static bool has_name(const em_row_t *row, em_str_t name)
{
	for(sender_name_t each = 0; each < SENDER_NAMES; each++)
		if(em_same(row->field[REG_NAMES + each], name))
			return true;
	return false;
}

void registration_remove(const em_row_t *row, const em_row_t *successor)
{
	bool replaced = successor && em_row_matches(row, successor, REG_ID_FIELDS);
	em_row_t ended = *row;

	ended.expires = 0;
	for(sender_name_t each = 0; each < SENDER_NAMES; each++) {
		em_str_t name = row->field[REG_NAMES + each];

		if(!name.len || (replaced && has_name(successor, name)))
			continue;
		table_put(name, &ended, REG_ID_FIELDS);
		put_overflow(name, &ended);
	}
}
